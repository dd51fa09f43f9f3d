import csv
import io
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from chord_extract.cli.evaluate import command
from support import EXAMPLE, EXAMPLE_CHORDS, run

RIGHT, HALF = "0 2 C\n2 4 G\n", "0 4 C\n"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def evaluate(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def majmin(*arguments):
    found = json.loads(evaluate(*arguments, "--json").stdout)
    return {name: scores["majmin"] for name, scores in found["files"].items()}


def test_from_audio_to_a_score():
    write({"evening.lab": RIGHT})
    run("chord-extract", EXAMPLE, "-m", "fit", "-f", "jams", "--features", "chroma", "-o", "out")
    run("chordfit", "convert", EXAMPLE_CHORDS.name, "out/chart.txt", "-f", "txt")
    assert Path("out/chart.txt").exists()
    result = run("chordfit", "evaluate", EXAMPLE_CHORDS.parent, "out", "--json")
    assert (result.returncode, result.stderr) == (0, "")
    found = json.loads(result.stdout)
    assert 0.8 < found["overall"]["majmin"] < 1
    assert found["files"]["evening"]["majmin"] == pytest.approx(found["overall"]["majmin"])


def test_a_missing_estimate_is_wrong_and_a_spare_one_is_a_warning():
    write({"ref/a.lab": RIGHT, "ref/b.lab": "0 12 N\n", "est/a.lab": RIGHT, "est/c.lab": RIGHT})
    result = evaluate("ref", "est", "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["overall"]["majmin"]) == (0, 0.25)
    assert (found["missing"], found["unmatched"]) == (["b"], ["est/c.lab"])
    assert result.stderr.splitlines() == [
        "warning: ref/b.lab: no estimate in est; it counts as wrong",
        "warning: est/c.lab: has no reference",
    ]


def test_unreadable_files_are_named_and_the_rest_are_scored():
    write({"ref/a.lab": RIGHT, "ref/b.lab": RIGHT, "ref/c.lab": "0 1 Verse\n", "ref/d.lab": ""})
    write({"est/a.lab": RIGHT, "est/b.lab": "0 1 C\n1 2 H\n"})
    result = evaluate("ref", "est", "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["overall"]["root"], found["left_out"]) == (1, 0.5, ["c", "d"])
    assert "est/b.lab: line 2" in result.stderr
    assert "ref/c.lab: line 1" in result.stderr


def test_pairing_by_name():
    names = [
        "one/x.lab",
        "two/x.lab",
        "deep/b.lab",
        "Caf\u00e9.LAB",
        "m.lab",
        "s.wav.lab",
        "s.mp3.lab",
    ]
    write({f"ref/{name}": RIGHT for name in [*names, "v1.5.lab", "._m.lab"]})
    write({"ref/README.txt": "Labels\n2 of them\n", "ref/index.csv": "id,title\n1,One\n"})
    write({"est/one/x.lab": RIGHT, "est/two/x.csv": HALF, "est/b.audacity.txt": RIGHT})
    write({"est/cafe\u0301.lab": RIGHT, "est/m.wav.txt": "0 0\n2 7\n", "est/v1.5.lab": HALF})
    write({"est/s.wav.lab": RIGHT, "est/s.mp3.lab": HALF})
    assert majmin("ref", "est") == {
        **dict.fromkeys(["one/x", "deep/b", "Caf\u00e9", "m", "s.wav"], 1),
        **dict.fromkeys(["two/x", "s.mp3", "v1.5"], 0.5),
    }


@pytest.mark.parametrize(
    "names",
    [("ref/s.lab", "est/s.wav.lab", "est/s.mp3.lab"), ("ref/a/s.lab", "ref/b/s.lab", "est/s.lab")],
)
def test_an_unclear_pair_is_not_guessed(names):
    write(dict.fromkeys(names, RIGHT))
    assert set(majmin("ref", "est").values()) == {0}
    assert "cannot tell" in evaluate("ref", "est").stderr


def test_results_beside_their_references_are_not_compared_with_themselves():
    write({"corpus/a.lab": RIGHT, "corpus/b.lab": RIGHT})
    assert majmin("corpus", "corpus") == {"a": 1, "b": 1}
    write({"corpus/a.csv": HALF})
    assert majmin("corpus", "corpus") == {"a": 0.5, "b": 0}


def test_a_subfolder_of_estimates_and_other_tables_are_not_references():
    write(
        {"ref/a.lab": RIGHT, "ref/out/a.lab": HALF, "ref/a.beats.txt": "0.5 1\n", "ref/b.txt": ""}
    )
    assert majmin("ref", "ref/out") == {"a": 0.5}
    assert not evaluate("ref", "ref/out").stderr


def test_files_as_arguments():
    write({"ref/a.lab": RIGHT, "ref/b.lab": RIGHT, "a.lab": HALF, "b.lab": RIGHT})
    assert majmin("ref", "a.lab", "b.lab") == {"a": 0.5, "b": 1}
    found = json.loads(evaluate("ref/a.lab", "a.lab", "b.lab", "--json").stdout)
    assert found["others"][0]["difference"]["majmin"] == {"value": 0.5, "low": None, "high": None}


def test_systems_side_by_side():
    for name in "ab":
        write({f"ref/{name}.lab": RIGHT, f"old/{name}.lab": HALF, f"new/{name}.lab": RIGHT})
    lines = [" ".join(line.split()) for line in evaluate("ref", "old", "new").stdout.splitlines()]
    for expected in (
        "Score, % old new",
        "majmin 50.0 100.0",
        "majmin +50.0 [+50.0, +50.0]",
        "subdominant 100.0 0.0",
        "maj 100.0 50.0 100.0",
        "Worst files of old overlap root majmin seg",
    ):
        assert expected in lines


def test_names_stay_text():
    write({"ref/=1+1.lab": RIGHT, "ref/\x1b[31m.lab": RIGHT, "est/=1+1.lab": HALF})
    rows = list(csv.DictReader(io.StringIO(evaluate("ref", "est", "--csv").stdout)))
    assert [(row["file"], float(row["majmin"])) for row in rows] == [
        ("\\x1b[31m", 0),
        ("'=1+1", 0.5),
        ("", 0.25),
    ]
    assert "\x1b" not in CliRunner().invoke(command, ["ref", "est"], color=True).output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["none", "ref"], "no such file"), (["empty", "ref"], "holds no label files")],
)
def test_nothing_to_score(arguments, message):
    write({"ref/a.lab": RIGHT, "empty/notes.txt": "Nothing yet\n"})
    result = run("chordfit", "evaluate", *arguments)
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr
