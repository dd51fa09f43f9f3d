"""Event tables, and `chordfit train --method chordr`."""

from pathlib import Path

import numpy as np
import pytest
from midi_files import AM, G7, TABLE, C, F, midi, progression

from chord_extract import transcribe
from chord_extract.learning.chordr import learn
from chord_extract.learning.event_table import is_event_table, read_event_table
from chordfit import ChordfitError
from chordfit.symbolic.chordr import shipped_path
from chordfit.symbolic.trained import FEATURE_SETS, load_trained
from support import run


@pytest.fixture
def table(tmp_path):
    return tmp_path / "events.csv"


@pytest.mark.parametrize(
    "contents",
    [
        TABLE.encode(),
        TABLE.split("\n", 1)[1].replace(",NO", ", NO").encode(),
        ("Chorales\n\n" + TABLE).replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("YES", "1").replace("NO", "0").encode("utf-16"),
    ],
    ids=["plain", "UCI", "spreadsheet", "tabs"],
)
def test_an_event_table(table, contents):
    table.write_bytes(contents)
    pieces = read_event_table(table)
    events, chords = pieces["hymn"]
    assert list(pieces) == ["hymn", "coda"]
    assert [chord.label() for chord in chords] == ["F:maj", "Bb:maj", "C:7"]
    assert np.flatnonzero(events["pitch_classes"][2]).tolist() == [0, 4, 7, 10]
    assert events[["bass", "accent"]].tolist() == [(5, 5), (2, 3), (0, 2)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("hymn,1,YES", "hymn,1,MAYBE", "line 2: .*YES or NO"),
        ("D,3", "D,6", "line 3: .*accent"),
        ("BbM", "Bbx", "line 3: .*not a chord"),
        ("hymn,3", "hymn,2", "line 4: .*two events"),
        (",D:min", "", "line 5: .*17 columns"),
    ],
)
def test_a_fault_in_a_table_is_named(table, old, new, cause):
    table.write_text(TABLE.replace(old, new))
    with pytest.raises(ChordfitError, match=rf"events\.csv: {cause}"):
        read_event_table(table)


def test_other_tables_are_not_event_tables(table):
    table.write_text("Choral_ID,fold\nhymn,1\n")
    assert not is_event_table(table)


@pytest.mark.parametrize("features", FEATURE_SETS)
def test_a_model_learns_the_annotators_own_habit(tmp_path, features):
    """This annotator calls the notes of A minor a C major sixth."""
    labels = ["C:maj", "F:maj", "C:maj6", "G:7"] * 8
    song, model = tmp_path / "song.mid", tmp_path / "model.npz"
    song.write_bytes(midi(progression([C, F, AM, G7] * 8)))
    lines = (f"{2 * at} {2 * at + 2} {label}\n" for at, label in enumerate(labels))
    song.with_suffix(".lab").write_text("".join(lines))
    options = ("--method", "chordr", "--features", features, "-o", model)
    assert run("chordfit", "train", tmp_path, *options).returncode == 0
    assert transcribe(song, model=model, inversions=False).labels == labels


def test_the_command_builds_the_shipped_paper_weights(data, tmp_path):
    options = ("--method", "chordr", "--features", "paper", "-o", tmp_path / "model.npz")
    assert run("chordfit", "train", data / "bach", *options).returncode == 0
    built, shipped = load_trained(tmp_path / "model.npz"), load_trained(shipped_path("paper"))
    assert built.weights == pytest.approx(shipped.weights)


def test_chorales_that_were_not_trained_on(data):
    pieces = list(read_event_table(data / "bach" / "events.csv").values())
    assert (len(pieces), sum(len(piece.chords) for piece in pieces)) == (60, 5665)
    trained = learn(pieces[:30], epochs=3)
    types = (*trained.model.labels.types, "N")
    right = [
        (guess % 12, types[guess // 12]) == (chord.root, chord.quality)
        for events, chords in pieces[30:]
        for guess, chord in zip(trained.predict(events), chords, strict=True)
    ]
    assert np.mean(right) > 0.8


def test_a_model_of_format_1_keeps_its_meaning(tmp_path):
    """The weights are a bare vector, so a change to the features' layout needs a new format."""
    song = tmp_path / "song.mid"
    song.write_bytes(midi(progression([C, AM, F, G7, C])))
    result = transcribe(song, model=Path(__file__).with_name("chordr-v1.npz"))
    assert result.labels == ["C:maj", "A:min", "F:maj", "G:7", "C:maj"]
