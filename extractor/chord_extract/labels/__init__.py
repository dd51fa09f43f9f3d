"""The one reader of chord labels, whichever program or person saved them."""

import os
from dataclasses import replace
from pathlib import Path

from chord_extract.errors import FileError
from chord_extract.labels.documents import read_document
from chord_extract.labels.layers import is_layer_file, read_layer
from chord_extract.labels.table import read_table
from chord_extract.labels.text import NotLabels, decode, read_bytes
from chord_extract.labels.timeline import segments_of
from chord_extract.transcription import Transcription
from chordfit import ChordfitError


def read_labels(
    path: str | os.PathLike[str], *, duration: float | None = None, layer: str | None = None
) -> Transcription:
    """Read a .lab, CSV, JAMS or JSON file, Audacity's labels, or a Sonic Visualiser file.

    The segments are in Harte syntax and in order; they never overlap, but may leave gaps.
    `duration` ends the last chord of a file that lists only starts. `layer` is the name or the
    number (from 1) of one of several annotations. Raises `chordfit.ChordfitError`.
    """
    path = Path(path)
    content = read_bytes(path)
    try:
        if is_layer_file(content):
            entries, found = read_layer(content, layer, path.parent)
        elif (text := decode(content)).lstrip().startswith("{"):
            entries, found = read_document(text, layer, path.parent)
        else:
            entries, found = read_table(text), Transcription([], 0.0)
        segments, warnings = segments_of(entries, found.duration or duration)
    except NotLabels as error:
        raise NotLabelFile(path, str(error)) from error
    except ChordfitError as error:
        raise FileError(path, str(error)) from error
    return replace(
        found,
        segments=segments,
        duration=max(found.duration, segments[-1].end if segments else 0.0),
        warnings=(*found.warnings, *warnings),
    )


class NotLabelFile(FileError):
    """A file of some other kind, as opposed to a label file with a fault in it."""
