"""The NNLS front end, against the original plugin and against scipy's solver."""

import numpy as np
import pytest
import soxr
from scipy.optimize import nnls as exact_nnls

from benchmarks.peers import RATE, chordino_folder, read_mono
from chordfit.chroma import nnls
from chordfit.pipeline.audio_method import chromagram_of
from chordfit.recognizers import network
from support import features_of, play


def values(features):
    return np.array([feature.values for feature in features])


@pytest.mark.parametrize(
    "recording",
    ["guitarset/00_BN1-129-Eb_comp_mic.flac", "winterreise/Schubert_D911-18_HU33.flac"],
)
def test_chroma_is_the_original_plugins_on_real_audio(data, recording, monkeypatch):
    folder = chordino_folder() or pytest.skip("needs the package chord-extractor")
    monkeypatch.setenv("VAMP_PATH", str(folder))
    import vamp

    audio = read_mono(data / recording)
    # The padding centres the original's first window on the first sample, as ours is.
    found = vamp.collect(
        np.pad(audio, (8192, 0)),
        RATE,
        "nnls-chroma:nnls-chroma",
        "bothchroma",
        parameters={"rollon": 1},
        step_size=4096,
    )
    original = np.roll(found["matrix"][1].reshape(-1, 2, 12), -3, axis=2)  # it starts at A
    ours = chromagram_of([audio], RATE, network.METHOD.settings({}))
    # The original zeroes frames below a fixed level; we leave silence to the gate.
    frames = np.flatnonzero(original[:-4].any(axis=(1, 2)))
    assert len(frames) > 0.85 * len(ours)
    for half, chroma in enumerate((ours.bass, ours.chroma)):
        pair = original[frames, half].ravel(), chroma[frames].ravel()
        assert np.corrcoef(*pair)[0, 1] > 0.99
        assert pair[1].sum() == pytest.approx(pair[0].sum(), rel=0.1)


def test_activations_solve_the_least_squares_problem():
    random = np.random.default_rng(0)
    audio = soxr.resample(play(["C:maj7", "F#:min/5"], 1.0), 22050, nnls.SAMPLE_RATE)
    audio += random.normal(0, 0.02, len(audio)).astype(np.float32)
    whitened = nnls.whiten(nnls.log_spectra(audio))
    dictionary = nnls.note_dictionary()
    for frame, found in zip(whitened, nnls.note_activations(whitened), strict=True):
        free = [note for note in range(nnls.NOTES) if frame[3 * note + 2 : 3 * note + 5].any()]
        exact = np.zeros(nnls.NOTES)
        exact[free] = exact_nnls(dictionary[:, free], frame)[0]
        assert np.linalg.norm(found - exact) < 0.05 * np.linalg.norm(exact)


@pytest.mark.parametrize("cents", [-40, 0, 25])
def test_tuning_and_notes_of_a_known_chord(cents):
    found = features_of("fit", play(["D:maj/3"], cents=cents), chroma="nnls")
    assert 1200 * np.log2(found["tuning"][0].values[0] / 440) == pytest.approx(cents, abs=5)
    assert set(values(found["chroma"]).mean(axis=0).argsort()[-3:]) == {2, 6, 9}
    assert values(found["basschroma"]).mean(axis=0).argmax() == 6


def test_a_tuning_given_by_hand_decides_the_key():
    baroque = play(["D:min"], cents=-100)
    for tuning, root in ((None, 1), (415.3, 2)):
        found = features_of("fit", baroque, chroma="nnls", tuning=tuning)
        assert values(found["basschroma"]).mean(axis=0).argmax() == root
