import re
from itertools import groupby

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scores_for_views import BB, DM, C, F, write_score

from chord_extract import Segment, Transcription, transcribe
from chord_extract.formats import txt
from chord_extract.views.bars import bars_of, beat_seconds, countable
from support import EXAMPLE, run


def chart(path, **options):
    return txt.render(transcribe(path, **options), None).decode()


def segments(*timed, start=0.0):
    """Pairs of a label and its beats, at two beats a second."""
    edges = start + np.cumsum([0, *timed[1::2]]) / 2
    return [Segment(*row) for row in zip(edges, edges[1:], timed[::2], strict=False)]


def rendered(monkeypatch, found, beats):
    monkeypatch.setattr(txt, "_beats", lambda _: (beats, (4, 3)))
    return txt.render(Transcription(found, found[-1].end, key="C:major"), None).decode()


def test_the_example_from_the_command_line(tmp_path):
    assert run("chord-extract", EXAMPLE, "-m", "fit", "-f", "txt", "-o", tmp_path).returncode == 0
    assert (tmp_path / "evening.txt").read_text().splitlines()[:5] == [
        "evening",
        "Key: F major   Tempo: 100 bpm   Beats in a bar: 4   Length: 0:32",
        "",
        "0:00  | F        | C        | Dm       | Bb       |",
        "0:10  | Gm       | C        | F        | Am       |",
    ]


@pytest.mark.parametrize(
    ("beats", "denominator", "facts"),
    [
        (4, 4, "Tempo: 90 bpm   Beats in a bar: 4"),
        (3, 4, "Tempo: 90 bpm   Beats in a bar: 3"),
        (5, 4, "Tempo: 90 bpm   Beats in a bar: 5"),
        (6, 8, "Tempo: 60 bpm   Beats in a bar: 2"),
    ],
)
def test_a_midi_file_gives_its_own_tempo_and_metre(tmp_path, beats, denominator, facts):
    score = write_score(tmp_path / "a.mid", (F, DM, BB, C, F), 90, beats, denominator)
    text = chart(score, vocabulary="majmin")
    assert f"Key: F major   {facts}" in text
    assert "0:00  | F        | Dm       | Bb       | C        |" in text


def test_an_upbeat_a_split_bar_and_an_odd_bar(monkeypatch):
    verse = ["C", 4, "F", 4] * 4
    found = segments("G", 1, *verse, "C", 4, "F", 2, "G", 2, "A:min", 4, "G", 2, *verse)
    assert rendered(monkeypatch, found, np.arange(80) / 2).splitlines()[3:9] == [
        "0:00  | G        |",
        "0:00  | C        | F        | C        | F        |",
        "0:08  | C        | F        | C        | F        |",
        "0:16  | C        | F . G .  | Am       | G .      |",
        "",
        "0:23  | C        | F        | C        | F        |",
    ]


def test_a_waltz_is_found_from_its_changes_though_the_beats_start_late():
    bars = bars_of(segments(*["C", 3, "G", 6] * 3), np.arange(6, 20) / 2, (4, 3))
    assert [bar.labels for bar in bars] == [["C"] * 3, ["G"] * 3, ["G"] * 3] * 3


def test_without_beats_each_chord_gets_its_time(monkeypatch):
    text = rendered(monkeypatch, segments("C", 10, "A:min7/b7", 120, "N", 4), np.zeros(0))
    assert "Tempo: not found" in text
    assert re.findall(r"(\d:\d\d) (\S+)", text) == [
        ("0:00", "C"),
        ("0:05", "Am7/G"),
        ("1:05", "N.C."),
    ]


def test_tempo_is_finer_than_the_frames_and_passes_over_a_pause():
    beats = np.round(np.r_[0:50, 70:120] * 60 / 133 * 43) / 43
    assert 60 / beat_seconds(beats) == pytest.approx(133, abs=0.2)


@pytest.mark.parametrize(("tracked", "counted"), [(50, 100), (66, 66)])
def test_very_slow_beats_are_counted_double(tracked, counted):
    assert 60 / beat_seconds(countable(np.arange(9) * 60 / tracked)) == pytest.approx(counted)


@given(
    st.lists(
        st.tuples(st.sampled_from(["C", "F#:min7/b7", "Bb:hdim7/b5"]), st.integers(1, 9)),
        min_size=1,
    )
)
def test_bars_hold_every_beat_in_order_and_fit_the_paper(timed):
    found = segments(*(item for pair in timed for item in pair), start=3.0)
    bars = bars_of(found, np.arange(200) / 2, (4, 3))
    if bars:
        assert [label for bar in bars for label in bar.labels] == [
            label for label, beats in timed for _ in range(beats)
        ]
    rows = txt._bar_rows(bars, 4) if bars else txt._timed_rows(found)
    assert max(len(row.rstrip()) for row in rows) <= 80
    roots = re.findall(r"(?<= )[CFB]", " ".join(rows))
    assert [r for r, _ in groupby(roots)] == [r for r, _ in groupby(label[0] for label, _ in timed)]


@pytest.mark.parametrize("samples", [0, 22050])
def test_silence_and_a_name_that_would_steer_a_terminal(tmp_path, samples):
    path = tmp_path / "a\x1b[2J\nb.wav"
    soundfile.write(path, np.zeros(samples), 22050)
    text = chart(path, method="fit")
    assert text.startswith("a\\x1b[2J\\x0ab\nKey: not found   Tempo: not found")
    assert "No chords were found." in text


def test_a_midi_file_with_an_impossible_tempo_has_none(tmp_path):
    assert "Tempo: not found" in chart(write_score(tmp_path / "a.mid", (F, C) * 8, bpm=1200))
