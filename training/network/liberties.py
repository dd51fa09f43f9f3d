"""What players do to a chord that its name leaves out."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from training.network.arrangements import pitch_classes, scale_of
from training.network.progressions import Random, Span
from training.network.voicings import OPEN_STRINGS
from training.render import Note

DEAD_STROKE_SECONDS = 0.035


def taken(
    notes: Iterable[Note], spans: list[Span], step: float, random: Random, *, guitar: bool
) -> list[Note]:
    """An accompaniment as one player has it. Each has a few habits, and keeps to them."""

    def habit(players: float, most: float) -> float:
        return random.uniform(0.2, 1) * most * (random.random() < players)

    played = list(_uneven(notes, random, partial=habit(0.5, 0.7), dead=habit(0.3 * guitar, 0.3)))
    neighbours, boogie, runs = habit(0.6, 0.8), habit(0.15, 2), habit(0.4, 0.7)
    lifts, slides = habit(0.35 * guitar, 0.9), habit(0.25, 0.5)
    scale = scale_of(spans)
    for span, following in pairwise(spans):
        steps = round((span.end - span.start) / step)
        if steps < 4:
            continue
        grid = np.linspace(span.start, span.end, steps + 1).tolist()
        if span.label.endswith((":maj", ":7")) and random.random() < boogie:
            fifth = (pitch_classes(span.label)[0][0] + 7) % 12
            for start, end in zip(grid[2::4], grid[4::4], strict=False):
                if fifths := [p for p in _sounding(played, start) if p % 12 == fifth]:
                    played = _moved(played, start, end, fifths[0], fifths[0] + 2)
        for first in range(1, steps - 2, 6):
            start, end = grid[first + random.integers(2)], grid[first + 2]
            if random.random() < neighbours and (upper := _sounding(played, start)[1:]):
                pitch = int(random.choice(upper))
                beside = _next_in(scale, pitch, int(random.choice((-1, 1, 1))))
                played = _moved(played, start, end, pitch, beside)
        coming = _sounding(played, following.start + 0.6 * step)
        if not coming or following.start > span.end + step:
            continue
        if random.random() < slides:
            away = int(random.choice((-1, 1)))
            played = _struck(played, grid[-2], span.end, [pitch + away for pitch in coming])
        elif random.random() < lifts:  # the hand is on its way to the next shape
            played = _struck(played, grid[-2], span.end, OPEN_STRINGS[random.integers(2, 4) :])
        elif random.random() < runs:
            pitch, direction = coming[0], int(random.choice((-1, -1, 1)))
            for start, end in ((grid[-2], grid[-1]), (grid[-3], grid[-2])):
                pitch = _next_in(scale, pitch, direction)
                played = _struck(played, start, end, [pitch, *_sounding(played, start)[2:]])
    return played


def _uneven(
    notes: Iterable[Note], random: Random, *, partial: float, dead: float
) -> Iterator[Note]:
    """Some strokes stress only the low or the high strings, and some are damped at once."""
    last, tilt, damped = -1.0, 0.0, False
    for note in notes:
        if note.start - last > 0.04:
            tilt = random.normal(0, 1.5) * (random.random() < partial)
            damped = random.random() < dead
        last = note.start
        velocity = int(np.clip(note.velocity + min(tilt * (note.pitch - 57), 5), 20, 127))
        end = min(note.end, note.start + DEAD_STROKE_SECONDS) if damped else note.end
        yield note._replace(end=end, velocity=velocity)


def _sounding(notes: list[Note], time: float) -> list[int]:
    """The pitches, from the lowest; a strum takes a moment to reach them all."""
    return sorted({note.pitch for note in notes if note.start - 0.1 < time < note.end - 0.02})


def _next_in(scale: set[int], pitch: int, direction: int) -> int:
    return pitch + direction * (1 if (pitch + direction) % 12 in scale else 2)


def _outside(note: Note, start: float, end: float) -> list[Note]:
    parts = note._replace(end=min(note.end, start)), note._replace(start=max(note.start, end))
    return [part for part in parts if part.end - part.start > 0.03]


def _moved(notes: list[Note], start: float, end: float, old: int, new: int) -> list[Note]:
    """One pitch replaced by another for a while."""
    result = []
    for note in notes:
        inside = note._replace(start=max(note.start, start), end=min(note.end, end))
        if note.pitch == old and inside.end > inside.start:
            result += [*_outside(note, start, end), inside._replace(pitch=new)]
        else:
            result.append(note)
    return result


def _struck(notes: list[Note], start: float, end: float, pitches: Iterable[int]) -> list[Note]:
    """These pitches in place of all others for a while."""
    kept = [note for note in notes if note.start >= end]
    kept += [note._replace(end=min(note.end, start)) for note in notes if note.start < start]
    return kept + [notes[0]._replace(start=start, end=end, pitch=pitch) for pitch in pitches]
