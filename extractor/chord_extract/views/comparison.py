"""Where the chords found differ from a reference, by mir_eval's rules."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from chord_extract.transcription import Segment

Verdict = Literal["right", "close", "wrong"]


class Stretch(NamedTuple):
    start: float
    end: float
    verdict: Verdict
    """`wrong` in the root or the third; `close` if only other notes or the bass differ."""


def compare(
    reference: Sequence[Segment], found: Sequence[Segment], span: tuple[float, float]
) -> list[Stretch]:
    """The stretches within `span` that both label, apart from the reference's `X`."""
    times = [time for segment in (*reference, *found) for time in segment[:2]]
    edges = np.unique(np.clip(times, *span)).tolist()
    truths, guesses = _labels_from(edges[:-1], reference), _labels_from(edges[:-1], found)
    stretches: list[Stretch] = []
    for (start, end), truth, guess in zip(pairwise(edges), truths, guesses, strict=True):
        if truth is None or truth == "X" or guess is None:
            continue
        verdict = judge(truth, guess)
        if stretches and stretches[-1][1:] == (start, verdict):
            start = stretches.pop().start
        stretches.append(Stretch(start, end, verdict))
    return stretches


@lru_cache(maxsize=4096)
def judge(truth: str, guess: str) -> Verdict:
    import mir_eval

    if mir_eval.chord.thirds([truth], [guess])[0] != 1:
        return "wrong"
    return "right" if mir_eval.chord.tetrads_inv([truth], [guess])[0] == 1 else "close"


def _labels_from(times: list[float], segments: Sequence[Segment]) -> list[str | None]:
    places = np.searchsorted([segment.start for segment in segments], times, "right") - 1
    return [
        segments[place].label if place >= 0 and time < segments[place].end else None
        for time, place in zip(times, places.tolist(), strict=True)
    ]
