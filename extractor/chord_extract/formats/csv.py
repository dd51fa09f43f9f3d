"""Chords as a table with a header row."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from chord_extract.errors import printable
from chord_extract.transcription import Transcription


def render(transcription: Transcription, destination: Path | None) -> bytes:
    rows = (
        (f"{s.start:.6f}", f"{s.end:.6f}", text_cell(s.label), s.confidence)
        for s in transcription.segments
    )
    return csv_bytes([("start", "end", "label", "confidence"), *rows])


def text_cell(text: object) -> str:
    """Text that a spreadsheet will not take for a formula."""
    cell = printable(text)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
