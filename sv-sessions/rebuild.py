"""Rebuild the sessions of the example piece: python sv-sessions/rebuild.py [FOLDER]"""

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import mir_eval

from chord_extract import Segment, Transcription, transcribe
from chord_extract.formats.sv import annotation_session
from chord_extract.formats.sv_document import Document
from chordfit.vamp.installation import method_entries

HERE = Path(__file__).resolve().parent
AUDIO = HERE.parent / "examples" / "evening.ogg"


def annotate() -> bytes:
    return annotation_session(transcribe(AUDIO, features=["chroma"]), AUDIO.name)


def compare() -> bytes:
    found = {e.identifier: transcribe(AUDIO, e.identifier) for e in method_entries()}
    intervals, labels = mir_eval.io.load_labeled_intervals(str(AUDIO.with_suffix(".lab")))
    segments = [Segment(a, b, label) for (a, b), label in zip(intervals, labels, strict=True)]
    truth = Transcription(segments, segments[-1].end)
    document, audio = _start(found["fit"])
    layers = [document.chords(chords, name) for name, chords in {"Truth": truth, **found}.items()]
    return document.session(_captioned(document, audio, layers), truth.duration)


def fit_stages() -> bytes:
    unfiltered = transcribe(AUDIO, "fit", features=["scores"], filter_length=1)
    found = transcribe(AUDIO, "fit", features=["chroma", "scores"])
    document, audio = _start(found)
    layers = [
        document.chords(found),
        document.grid(found, "chroma", "1. Chroma"),
        document.grid(unfiltered, "scores", "2. Fit to each template"),
        document.grid(found, "scores", "3. After the median filter"),
    ]
    return document.session(_captioned(document, audio, layers), found.duration)


def _captioned(
    document: Document, audio: Sequence[Element], layers: Sequence[Element]
) -> list[list[Element]]:
    """A pane for each layer; the first lies over the waveform."""
    panes = [[layer, document.caption(layer.attrib["name"])] for layer in layers]
    return [[*audio, *panes[0]], *panes[1:]]


def _start(found: Transcription) -> tuple[Document, Sequence[Element]]:
    assert found.sample_rate
    document = Document(found.sample_rate)
    return document, document.audio(AUDIO.name, found.duration)


def main(folder: Path) -> None:
    # A session can find its audio only beside itself, or by an absolute path.
    shutil.copyfile(AUDIO, folder / AUDIO.name)
    for name, build in {"annotate": annotate, "compare": compare, "fit-stages": fit_stages}.items():
        (folder / f"{name}.sv").write_bytes(build())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else HERE)
