"""Files of beat times."""

from pathlib import Path

import numpy as np

from chord_extract.errors import FileError
from chord_extract.labels.cells import leading_numbers
from chord_extract.labels.documents import jams_beats
from chord_extract.labels.text import decode, number, numbered_lines, quoted, read_bytes
from chord_extract.labels.timeline import MAX_SECONDS, SLACK_SECONDS
from chordfit import ChordfitError
from chordfit.arrays import Floats


def read_beats(path: Path) -> Floats:
    """Rising times in seconds, from a JAMS file or from the first column of a table."""
    content = read_bytes(path)
    try:
        text = decode(content)
        beats = jams_beats(text) if text.lstrip().startswith("{") else _first_column(text)
        previous = -SLACK_SECONDS
        for place, time in beats:
            if not previous <= time <= MAX_SECONDS:
                raise ChordfitError(f"{place}: {time:g} is out of order, or not a time in seconds")
            previous = time
    except ChordfitError as error:
        raise FileError(path, str(error)) from error
    return np.unique([time for _, time in beats])


def _first_column(text: str) -> list[tuple[str, float]]:
    lines = [(n, line.strip()) for n, line in numbered_lines(text) if not line.startswith("\\")]
    has_header = len(lines) > 1 and not any(map(str.isdigit, lines[0][1]))
    has_points = any("." in line for _, line in lines[has_header:])
    beats = []
    for line_number, line in lines[has_header:]:
        # `1,5` is a time and a beat's number only where other times have a point.
        time = None if has_points and "," in line else number(line.strip('",;'))
        if time is None:
            time = number("".join(leading_numbers(line)[0][:1]))
        if time is None:
            raise ChordfitError(f"line {line_number}: {quoted(line)} does not start with a time")
        beats.append((f"line {line_number}", time))
    return beats
