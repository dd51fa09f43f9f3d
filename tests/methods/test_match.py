"""`match` and its three chromas, against librosa run on the whole signal."""

import numpy as np
import pytest

import chordfit
from chordfit.chroma.iir import Iir
from chordfit.chroma.librosa_cqt import LibrosaCqt
from chordfit.recognizers.match import similarity
from support import features_of, labels_of, play

MUSIC = play(["C:maj", "A:min", "F#:maj"])


def whole_signal_chroma(name):
    import librosa

    if name == "stft":
        power = np.abs(librosa.stft(MUSIC, n_fft=4096, hop_length=2048)) ** 2
        return librosa.feature.chroma_stft(S=np.log1p(0.1 * power), tuning=0, norm=2)
    if name == "iir":
        bands = np.log1p(100 * librosa.iirt(MUSIC, win_length=4096, hop_length=2048))
        return librosa.feature.chroma_cqt(C=bands, bins_per_octave=12, norm=2)
    return librosa.feature.chroma_cqt(y=MUSIC, hop_length=2048, tuning=0, norm=2)


@pytest.mark.parametrize(("name", "error"), [("stft", 2e-3), ("iir", 0.03), ("librosa-cqt", 2e-3)])
def test_chroma_is_librosas_also_across_batches(name, error, monkeypatch):
    for front_end in (Iir, LibrosaCqt):
        monkeypatch.setattr(front_end, "batch", 40)
    found = features_of("match", MUSIC, chroma=name, tuning=440)["chroma"]
    ours, theirs = np.array([frame.values for frame in found]), whole_signal_chroma(name).T
    np.testing.assert_allclose(ours[8:56], theirs[8:56], atol=error)


@pytest.mark.parametrize("name", ["stft", "iir", "librosa-cqt", "pcp"])
@pytest.mark.parametrize("cents", [-40, 40])
def test_music_that_is_out_of_tune(name, cents):
    found = features_of("match", play(["D:maj", "B:min"], cents=cents), chroma=name)
    assert [chord.label for chord in found["chords"] if chord.duration > 1] == ["D:maj", "B:min"]
    assert found["tuning"][0].values[0] == pytest.approx(440 * 2 ** (cents / 1200), abs=1.5)


def test_scores_are_the_cosine_similarities():
    found = features_of("match", MUSIC, nonchord=True, norm="none")
    x, scores = found["chroma"][10].values, found["scores"][10].values
    length = np.linalg.norm(x)
    assert len(scores) == 25
    assert scores[0] == pytest.approx((x[0] + x[4] + x[7]) / np.sqrt(3) / length)
    assert scores[21] == pytest.approx((x[9] + x[0] + x[4]) / np.sqrt(3) / length)
    assert scores[24] == pytest.approx(x.sum() / np.sqrt(12) / length)
    assert similarity(np.zeros((1, 12)), np.ones((1, 12))) == 0


@pytest.mark.parametrize(("norm", "order"), [("l1", 1), ("l2", 2), ("max", np.inf)])
def test_norms(norm, order):
    frame = features_of("match", MUSIC, norm=norm)["chroma"][10]
    assert np.linalg.norm(frame.values, order) == pytest.approx(1)


def test_without_compression_the_level_does_not_matter():
    loud, quiet = (features_of("match", g * MUSIC, compression=0)["chroma"][10] for g in (1, 0.01))
    np.testing.assert_allclose(loud.values, quiet.values, atol=1e-4)


def test_only_the_flat_template_calls_noise_no_chord():
    noise = np.random.default_rng(0).normal(0, 0.1, 44100)
    assert "N" not in labels_of("match", noise)
    assert labels_of("match", noise, nonchord=True) == ["N"]


@pytest.mark.parametrize("name", ["iir", "librosa-cqt"])
def test_long_filters_are_refused_live(name):
    with pytest.raises(chordfit.ParameterError, match="too far ahead"):
        chordfit.create("fit", 22050, chroma=name, live=True)
