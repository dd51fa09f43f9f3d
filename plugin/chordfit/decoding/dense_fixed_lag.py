"""Viterbi decoding with a full matrix of transition scores, frame by frame."""

from collections import deque

import numpy as np

from chordfit.arrays import Floats, Integers


class DenseFixedLag:
    """A frame is decided once `lag` more have come."""

    def __init__(self, transitions: Floats, lag: int) -> None:
        self._arriving = np.array(transitions.T, np.float64, order="C")
        self._totals: Floats | None = None
        self._predecessors: deque[Integers] = deque(maxlen=lag)

    def push(self, scores: Floats) -> int:
        """Take one frame's scores; return the best path's state `lag` frames ago."""
        if self._totals is None:
            self._totals = scores.astype(np.float64)
        else:
            candidates = self._arriving + (self._totals - self._totals.max())
            self._predecessors.append(candidates.argmax(axis=1))
            self._totals = candidates.max(axis=1) + scores
        state = int(self._totals.argmax())
        for predecessors in reversed(self._predecessors):
            state = int(predecessors[state])
        return state
