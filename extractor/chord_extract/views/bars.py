"""From beats and chords to bars. The bar lines go where the chords change."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chord_extract.midi.accents import grid_offset
from chord_extract.midi.notes import Performance
from chord_extract.transcription import Segment
from chordfit.arrays import Floats

USUAL_METRES = (4, 3)

_FEWEST_BEATS = 4
_SLOWEST_BPM = 58
_FASTEST_BPM = 1000  # a file that claims more is no guide, and could ask for any number of beats
_ODD_BAR_COST = 2.5  # in changes of chord that the bar lines after it must catch
_LATER_METRE_COST = 1.0
_LEAST_ON_BAR_LINES = 0.4  # the share of the changes; chance gives a quarter or a third


class Bar(NamedTuple):
    start: float
    labels: list[str]
    """The chord of each beat."""


def written_beats(performance: Performance) -> tuple[Floats, tuple[int, ...]]:
    """A MIDI file's beats, if its notes follow its grid, and the beats that a bar may have."""
    grid = performance.grid
    if grid is None or grid.quarters[-1] > _FASTEST_BPM / 60 * grid.seconds[-1]:
        return np.zeros(0), USUAL_METRES
    offset = grid_offset(grid.to_quarters(performance.notes["start"]))
    if offset is None:
        return np.zeros(0), USUAL_METRES
    spans = np.diff([metre.start for metre in grid.metres], append=grid.quarters[-1])
    metre = grid.metres[int(spans.argmax())]
    beat = 1.5 if metre.denominator == 8 and metre.numerator % 3 == 0 else 1.0
    quarters = np.arange(metre.start % beat + offset, grid.quarters[-1], beat)
    count = metre.bar / beat
    # 4/4 is also what a file says when nobody set its metre.
    metres = (int(count),) if count in (2, 3, 5, 6, 7) else USUAL_METRES
    return np.interp(quarters, grid.quarters, grid.seconds), metres


def beat_seconds(beats: Floats) -> float | None:
    """The usual time between beats. A mean, since beat times are rounded to frames."""
    if len(beats) < _FEWEST_BEATS:
        return None
    gaps = np.diff(beats)
    median = np.quantile(gaps, 0.5, method="lower")
    return float(gaps[np.abs(gaps - median) <= 0.15 * median].mean()) if median > 0 else None


def countable(beats: Floats) -> Floats:
    """Tracked beats, doubled if they are slower than players count."""
    period = beat_seconds(beats)
    if period is None or 60 / period >= _SLOWEST_BPM:
        return beats
    return np.union1d(beats, (beats[:-1] + beats[1:]) / 2)


def bars_of(segments: Sequence[Segment], beats: Floats, metres: Sequence[int]) -> list[Bar]:
    """The bars from the first chord to the last; none if the chords do not keep to any."""
    chords = [segment for segment in segments if segment.label != "N"]
    period = beat_seconds(beats)
    if not chords or period is None:
        return []
    edges = _covering(beats, period, chords[0].start, chords[-1].end)
    starts = [segment.start for segment in segments]
    places = np.searchsorted(starts, (edges[:-1] + edges[1:]) / 2, "right") - 1
    labels = [segments[place].label for place in places]
    if not labels:
        return []
    changes = [False, *(before != after for before, after in pairwise(labels))]
    options = [_bar_lines(changes, metre) for metre in metres]
    merits = [merit - _LATER_METRE_COST * rank for rank, (merit, _) in enumerate(options)]
    lines = options[int(np.argmax(merits))][1]
    if sum(changes[line] for line in lines[:-1]) < _LEAST_ON_BAR_LINES * (len(chords) - 1):
        return []
    return [Bar(max(0.0, float(edges[a])), labels[a:b]) for a, b in pairwise(lines)]


def _covering(beats: Floats, period: float, start: float, end: float) -> Floats:
    """The beats nearest `start` to `end`. A tracker finds none in a quiet opening or ending."""
    before = np.arange(beats[0] - period, start - period, -period)[::-1]
    after = np.arange(beats[-1] + period, end + period, period)
    beats = np.concatenate([before, beats, after])
    first, last = (int(np.abs(beats - time).argmin()) for time in (start, end))
    return beats[first : last + 1]


def _bar_lines(changes: Sequence[bool], metre: int) -> tuple[float, list[int]]:
    """The first beat of each bar and the end, to catch the most changes with the fewest odd bars.

    A short first or last bar is free. A change in the middle of a bar of four counts a little.
    """
    count = len(changes)
    merits, previous = [0.0] + [-np.inf] * count, [0] * (count + 1)
    for stop in range(1, count + 1):
        for first in range(max(0, stop - metre), stop):
            merit = merits[first] + changes[first]
            if stop - first == metre == 4:
                merit += 0.4 * changes[first + 2]
            elif stop - first != metre:
                merit -= 0.01 if first == 0 or stop == count else _ODD_BAR_COST
            if merit > merits[stop]:
                merits[stop], previous[stop] = merit, first
    lines = [count]
    while lines[-1]:
        lines.append(previous[lines[-1]])
    return merits[count], lines[::-1]
