"""Viterbi decoding where every change of state costs the same, so time is linear in the states."""

from collections import deque

import numpy as np

from chordfit.arrays import Booleans, Floats, Integers


def viterbi(scores: Floats, penalty: float | Floats) -> Integers:
    """The path through (frames, states) with the best sum of scores, less its changes' penalties.

    `penalty` is one number, or one for each frame: the cost of changing into it. None is negative.
    """
    frames = len(scores)
    penalties = np.broadcast_to(penalty, frames).tolist()
    totals = np.array(scores, np.float64)
    leaders = np.zeros(frames, np.intp)
    floors = np.full(frames, np.inf)  # what a state is worth if it is entered from the leader
    for frame in range(1, frames):
        before = totals[frame - 1]
        leaders[frame] = leader = before.argmax()
        floors[frame] = floor = before.item(leader) - penalties[frame]
        totals[frame] += np.maximum(before, floor)

    path = np.empty(frames, np.intp)
    state = totals[-1].argmax() if frames else 0
    for frame in range(frames - 1, -1, -1):
        path[frame] = state
        if totals.item(frame - 1, state) < floors.item(frame):
            state = leaders[frame]
    return path


class FixedLagViterbi:
    """The same, frame by frame: a frame is decided once `lag` more have come."""

    def __init__(self, states: int, lag: int) -> None:
        self._totals = np.zeros(states)
        self._steps: deque[tuple[int, Booleans]] = deque(maxlen=lag)

    def push(self, scores: Floats, penalty: float) -> int:
        """Take one frame's scores; return the best path's state `lag` frames ago."""
        leader = int(self._totals.argmax())
        behind = self._totals - self._totals[leader]
        self._steps.append((leader, behind < -penalty))
        self._totals = np.maximum(behind, -penalty) + scores
        state = int(self._totals.argmax())
        for leader, entered in reversed(self._steps):
            if entered[state]:
                state = leader
        return state
