"""A layer to import into Sonic Visualiser."""

from pathlib import Path

from chord_extract.formats.sv_document import Document
from chord_extract.transcription import Transcription

_USUAL_RATE = 44100


def render(transcription: Transcription, destination: Path | None) -> bytes:
    document = Document(transcription.sample_rate or _USUAL_RATE)
    return document.layer_file(document.chords(transcription))
