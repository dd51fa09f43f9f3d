import json
import shutil

import pytest
import soundfile
from click.testing import CliRunner

from chord_extract import read_labels, transcribe
from chord_extract.cli.sweep import command
from chord_extract.evaluation import grid
from chord_extract.evaluation.scores import overall, score_file
from support import EXAMPLE, EXAMPLE_CHORDS, play, run


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    shutil.copy(EXAMPLE, folder)
    shutil.copy(EXAMPLE_CHORDS, folder)
    soundfile.write(folder / "short.wav", play(["C:7", "N", "B:dim", "E:min"]), 22050)
    (folder / "short.lab").write_text("0 2 C:7\n2 4 N\n4 6 B:dim\n6 9 E:min\n")
    for name in ("evening", "short"):
        (folder / f"{name}.beats").write_text("".join(f"{0.2 + 0.6 * n}\n" for n in range(55)))
    return folder


def sweep(*arguments):
    return CliRunner().invoke(command, [*map(str, arguments), "-j1"], catch_exceptions=False)


@pytest.mark.parametrize(
    ("method", "score", "options"),
    [
        ("fit", "average_overlap", ["--grid=measure=euc,kl2", "--grid=whiten=true,false"]),
        ("fit", "sevenths", ["--grid=vocabulary=maj,min;sevenths", "--filter-length=5"]),
        ("fit", "overlap", ["--grid=beat-sync=off,chroma,filter", "--beats=.beats"]),
        ("residual", "majmin", ["--grid=silence=10,50"]),
    ],
)
def test_scores_equal_those_of_extract_and_evaluate(corpus, method, score, options):
    found = json.loads(sweep(corpus, "-m", method, "--score", score, "--json", *options).stdout)
    beats = {"beats": ".beats"} if "--beats=.beats" in options else {}
    assert len({result["score"] for result in found["results"]}) > 1
    for result in found["results"]:
        parameters = {**found["parameters"], **result["parameters"], **beats}
        files = [
            score_file(
                read_labels(audio.with_suffix(".lab")).segments,
                transcribe(audio, method, **parameters).segments,
            )
            for audio in (corpus / "evening.ogg", corpus / "short.wav")
        ]
        assert result["score"] == pytest.approx(overall(files)[score], abs=1e-5)


def test_the_default_is_table_5_1_from_one_chromagram(corpus, monkeypatch):
    calls, compute = [], grid.chromagram_of
    monkeypatch.setattr(grid, "chromagram_of", lambda *a: calls.append(a) or compute(*a))
    lines = sweep(corpus / "evening.ogg").stdout.splitlines()
    assert len(calls) == 1
    assert "375 settings" in lines[0]
    table = {row[0]: row[1:] for row in map(str.split, lines[4:9])}
    assert list(table) == ["EUC", "IS1", "IS2", "KL1", "KL2"]
    unfiltered = transcribe(EXAMPLE, "fit", measure="is2", harmonics=4, filter_length=1)
    expected = score_file(read_labels(EXAMPLE_CHORDS).segments, unfiltered.segments)
    assert (len(table["IS2"]), table["IS2"][1]) == (9, f"{expected.scores['overlap']:.3f}")


def test_a_bad_file_costs_that_file_alone_on_any_number_of_processes(corpus, tmp_path):
    for name in ("bad.wav", "bad.lab", "unlabelled.wav"):
        (tmp_path / name).write_text("0 1 C\n")
    options = ["--grid", "harmonics=1,6", "--csv"]
    result = run("chordfit", "sweep", corpus, tmp_path, *options, "-j2")
    assert (result.returncode, result.stdout) == (1, sweep(corpus, *options).stdout)
    assert f"error: {tmp_path / 'bad.wav'}" in result.stderr
    assert f"warning: {tmp_path / 'unlabelled.wav'}" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--grid", "colour=red"], "method fit has vocabulary"),
        (["--grid", "filter_length=3,4"], "an odd number"),
        (["--grid", "harmonics=1", "--harmonics", "4"], "given twice"),
        (["-m", "residual"], "no default grid"),
    ],
)
def test_bad_grids(corpus, options, message):
    result = run("chordfit", "sweep", corpus, *options)
    assert result.returncode == 2
    assert message in result.stderr
