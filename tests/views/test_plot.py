import sys
from xml.etree import ElementTree

import mir_eval
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scores_for_views import write_score

import chordfit
from chord_extract import Segment, Transcription, plot, transcribe
from chord_extract.cli.plot import command
from chord_extract.views.comparison import compare
from chordfit.registry import METHODS
from support import EXAMPLE, EXAMPLE_CHORDS, play, run


def panels(figure):
    return {axes.get_ylabel(): axes for axes in figure.axes}


def texts(axes):
    return [text.get_text() for text in axes.texts]


@pytest.fixture
def song(tmp_path):
    path = tmp_path / "song.wav"
    soundfile.write(path, play(["N", "F:maj", "Bb:maj", "C:maj", "F:maj"]), 22050)
    return path


def test_each_panel_shows_what_was_played(song):
    reference = song.with_suffix(".lab")
    reference.write_text("0 2 N\n2 4 F\n4 6 G:min\n6 8 C:7\n8 10 F\n")
    shown = panels(plot(song, "fit", reference=reference))
    assert list(shown) == ["Waveform", "Chromagram", "Score", "Reference", "Errors", "Found"]
    assert texts(shown["Found"]) == ["N", "F:maj", "Bb:maj", "C:maj", "F:maj"]
    assert texts(shown["Reference"])[2:4] == ["G:min", "C:7"]

    def strongest(axes, count):
        values = axes.images[0].get_array()
        rows = np.argsort(values[:, values.shape[1] // 2])[-count:]
        return {axes.get_yticklabels()[row].get_text() for row in rows}

    assert strongest(shown["Chromagram"], 3) == {"Bb", "D", "F"}
    assert strongest(shown["Score"], 1) == {"Bb:maj"}
    outline = shown["Waveform"].collections[0].get_paths()[0].vertices
    assert outline[np.abs(outline[:, 1]) > 0.05, 0].min() == pytest.approx(2, abs=0.02)
    for marks, expected in zip(shown["Errors"].collections, [(4, 6), (6, 8)], strict=True):
        boxes = [path.get_extents().intervalx for path in marks.get_paths()]
        assert max(boxes, key=np.ptp) == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_be_drawn(song, method):
    path = song if METHODS[method].input == "audio" else write_score(song.with_suffix(".mid"))
    shown = panels(plot(path, method, start=2.5, end=7.5))
    assert len(shown) == 4 and all(axes.get_xlim() == (2.5, 7.5) for axes in shown.values())
    assert all(axes.images or axes.collections for axes in shown.values())
    in_the_middle = next(s for s in transcribe(path, method).segments if s.end > 5)
    assert in_the_middle.label in texts(shown["Found"])


def test_a_transcription_shows_what_it_holds_and_a_notebook_gets_a_picture(song):
    found = transcribe(song, "fit", features=["chroma"])
    assert list(panels(plot(found))) == ["Waveform", "Chromagram", "Found"]
    figure = plot(Transcription([Segment(0, 1, "C")], 1), reference=Transcription([], 0))
    assert texts(panels(figure)["Errors"]) == ["nothing to compare"]
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(chordfit.ParameterError, match="go with a file"):
        plot(found, "fit")


LABELS = st.sampled_from(["N", "C", "C:7", "C/3", "C:min", "Db:sus4", "C#:(1,5)", "A:min7/b7"])


@pytest.mark.filterwarnings("ignore:No reference chords")
@given(st.lists(LABELS, min_size=3, max_size=3), st.lists(LABELS, min_size=4, max_size=4))
def test_the_marks_add_up_to_mir_evals_scores(truths, guesses):
    reference = Transcription([Segment(4 * i, 4 * i + 4, x) for i, x in enumerate(truths)], 12)
    found = Transcription([Segment(3 * i, 3 * i + 3, x) for i, x in enumerate(guesses)], 12)
    scores = mir_eval.chord.evaluate(reference.intervals, truths, found.intervals, guesses)
    stretches = compare(reference.segments, found.segments, (0, 12))
    for score, verdicts in (("thirds", ("right", "close")), ("tetrads_inv", ("right",))):
        seconds = sum(s.end - s.start for s in stretches if s.verdict in verdicts)
        assert seconds / 12 == pytest.approx(scores[score])


def test_gaps_and_unknown_chords_are_no_errors():
    reference = [Segment(1, 2, "D"), Segment(3, 4, "X"), Segment(4, 9, "C")]
    assert compare(reference, [Segment(0, 5, "C")], (0, 5)) == [(1, 2, "wrong"), (4, 5, "right")]


def test_the_command_writes_a_png_once(tmp_path):
    audio = tmp_path / "evening.ogg"
    audio.write_bytes(EXAMPLE.read_bytes())
    assert run("chordfit", "plot", audio, "-m", "fit", "-r", EXAMPLE_CHORDS).returncode == 0
    picture = audio.with_suffix(".png").read_bytes()
    assert picture.startswith(b"\x89PNG")
    again = run("chordfit", "plot", audio, "--end", 3)
    assert again.returncode == 1 and "--overwrite" in again.stderr
    assert audio.with_suffix(".png").read_bytes() == picture


def invoke(*arguments):
    command.main([*map(str, arguments), "-m", "fit"], standalone_mode=False)


def test_svg_and_pdf_with_a_name_full_of_markup(song, capsys):
    odd = song.rename(song.with_name("$\\nothing$ <b>--> &\x01 歌.wav"))
    invoke(odd, "-o", song.with_suffix(".svg"))
    assert ElementTree.parse(song.with_suffix(".svg")).getroot().tag.endswith("svg")
    invoke(odd, "-o", song.with_suffix(".PDF"))
    assert song.with_suffix(".PDF").read_bytes().startswith(b"%PDF")
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "song.wav", "--overwrite"], "must end in one of"),
        (["--start", "60"], "song.wav: nothing to draw"),
        (["--start", "5", "--end", "4"], "less than end"),
        (["--end", "nan"], "less than end"),
        (["-r", "missing.lab"], "missing.lab: No such file"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(song, monkeypatch, arguments, message):
    monkeypatch.chdir(song.parent)
    with pytest.raises(chordfit.ChordfitError, match=message):
        invoke(song, *arguments)
    assert list(song.parent.iterdir()) == [song]


def test_without_matplotlib_the_extra_is_named(song, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(chordfit.ChordfitError, match="extra `plot`"):
        plot(song)
