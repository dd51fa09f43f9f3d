"""The key of a piece, estimated from its chords."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from chordfit.chords import Chord, intervals

_MEMORY_SECONDS = 600.0
_MAJOR_TRIADS = {"major": (0, 5, 7), "minor": (3, 7, 8, 10)}
_MINOR_TRIADS = {"major": (2, 4, 9), "minor": (0, 5, 7)}


class Key(NamedTuple):
    tonic: int
    """Pitch class, 0 for C."""
    mode: str
    """`major` or `minor`."""


class KeyTracker:
    """Follows the key through a piece that arrives in stretches. Old stretches fade."""

    def __init__(self) -> None:
        self._seconds = np.zeros((2, 12))  # major or minor third, by root

    def update(self, chords: Iterable[tuple[Chord, float]]) -> Key | None:
        """Take the next stretch's chords and their lengths; None until there is a chord."""
        heard = np.zeros((2, 12))
        for chord, seconds in chords:
            if chord.root >= 0:
                heard[int(4 not in intervals(chord.quality)), chord.root] += seconds
        self._seconds = self._seconds * np.exp(-heard.sum() / _MEMORY_SECONDS) + heard
        if not self._seconds.any():
            return None
        return max(
            (Key(tonic, mode) for mode in _MAJOR_TRIADS for tonic in range(12)), key=self._fit
        )

    def _fit(self, key: Key) -> float:
        major, minor = np.roll(self._seconds, -key.tonic, axis=1)
        tonic = (major if key.mode == "major" else minor)[0]
        return float(
            major[list(_MAJOR_TRIADS[key.mode])].sum()
            + minor[list(_MINOR_TRIADS[key.mode])].sum()
            + tonic
        )
