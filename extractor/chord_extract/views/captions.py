"""Words and figures that the views share."""

from chord_extract.errors import printable
from chord_extract.transcription import Transcription


def title(transcription: Transcription) -> str:
    return printable(transcription.source.stem) if transcription.source else "Chords"


def key_name(label: str) -> str:
    """`Eb major` for `Eb:major`."""
    return label.replace(":", " ")


def credit(transcription: Transcription) -> str:
    return f"chordfit {transcription.version}, method {transcription.method}"
