"""Random excerpts of the training pieces, altered so that no two are alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordfit.neural.layers import Shape
from training.network.pieces import Piece
from training.network.targets import UNKNOWN

Random = np.random.Generator

STEPS = 80  # of two frames: 15 s
SONGS, CLIPS = 6, 3  # in a batch
STRETCH = 0.3  # the largest change of tempo, as a logarithm
NOISE = 0.15  # the largest spread of the pitch classes' random gains

# The share of the excerpts that get each alteration.
DOUBLE_TIME = 0.1  # for music whose chords change faster than pop's
NO_REPEATS = 0.25
CUT_SHORT = 0.15
OVERLAY = 0.35  # another excerpt, faintly
WEAK_BASS = 0.3


class Batch(NamedTuple):
    """Time is the first axis, and the excerpt the second."""

    inputs: NDArray[np.float32]
    root: NDArray[np.int64]
    kind: NDArray[np.int64]
    """The target's quality, NO_CHORD or UNKNOWN."""
    qualities: NDArray[np.float32]
    bass: NDArray[np.int64]
    change: NDArray[np.int8]
    """1 where the chord is not that of the frame before; else 0, or UNKNOWN."""


class Pool:
    """Pieces end to end."""

    def __init__(self, pieces: Sequence[Piece], *, rows_a_frame: int) -> None:
        self._all = Piece(*map(np.concatenate, zip(*pieces, strict=True)))
        self._ends = np.cumsum([len(piece.inputs) for piece in pieces])
        self._rows_a_frame = rows_a_frame

    def excerpts(self, count: int, frames: int, random: Random) -> Piece:
        """Beyond its piece's ends an excerpt is silent, and has no label."""
        centres = random.integers(self._ends[-1], size=count)
        piece = np.searchsorted(self._ends, centres, "right")
        first, last = np.append(0, self._ends)[piece], self._ends[piece] - 1
        pace = np.full(count, float(self._rows_a_frame))
        if self._rows_a_frame > 1:
            pace *= np.exp(random.uniform(-STRETCH, STRETCH, count))
            pace[random.random(count) < DOUBLE_TIME] *= 2
        reach = 0.45 * frames * pace
        rows = np.clip(centres, first + reach, last - reach) + np.outer(
            np.arange(frames) - frames / 2, pace
        )
        rows = rows.round().astype(int)
        inside = np.clip(rows, first, last)
        found = Piece._make(column[inside] for column in self._all)
        found.inputs[rows != inside], found.targets[rows != inside, 1] = 0, UNKNOWN
        return found


def _alter(inputs: NDArray[np.float32], targets: NDArray[np.int8], random: Random) -> None:
    frames, count = inputs.shape[:2]
    rows = inputs.reshape(frames, count, 4, 12)
    others = np.roll(rows[:, :, :2], random.integers(1, (count, 13)), axis=(1, 3))
    share = random.uniform(0, 0.35, (count, 1, 1)) * (random.random((count, 1, 1)) < OVERLAY)
    rows[:, :, :2] = np.sqrt(np.square(rows[:, :, :2]) + share.astype(np.float32) * others**2)
    gains = random.normal(0, 0.08, (count, 2, 1)) + random.normal(0, 0.05, (count, 2, 12))
    rows *= np.tile(np.exp(gains), (1, 2, 1)).astype(np.float32)
    rows[:, :, 2:] *= random.uniform(0.7, 1.15, (count, 1, 1)).astype(np.float32)
    rows[:, random.random(count) < NO_REPEATS, 2:] = 0
    wobble = random.standard_normal((frames // 4 + 1, count, 2, 12), np.float32).repeat(4, axis=0)
    rows[:, :, :2] *= np.exp(wobble[:frames] * random.uniform(0, NOISE, (count, 1, 1)).astype("f"))
    for excerpt in np.flatnonzero(random.random(count) < WEAK_BASS):
        start = random.integers(frames)
        rows[start : start + random.integers(10, 60), excerpt, ::2] *= random.uniform(0, 0.6)
    for excerpt in np.flatnonzero(random.random(count) < CUT_SHORT):
        # Short clips between silences, as when a user gives a single chord.
        period = random.integers(40, frames)
        gone = (np.arange(frames) + random.integers(period)) % period < 28
        rows[gone, excerpt], targets[gone, excerpt, 1] = 0, UNKNOWN
        rows[:, excerpt, 2:] = 0


def batch(songs: Pool, clips: Pool, shape: Shape, random: Random) -> Batch:
    frames = 2 * (STEPS - 1) + shape.window
    parts = songs.excerpts(SONGS, frames, random), clips.excerpts(CLIPS, frames, random)
    inputs = np.hstack([part.inputs for part in parts], dtype=np.float32)
    targets = np.hstack([part.targets for part in parts])
    qualities = np.hstack([part.qualities for part in parts])
    _alter(inputs, targets, random)
    last = shape.window - 1 - shape.ahead
    labelled = (
        2 * np.arange(STEPS)[:, None] + np.arange(last + 1 - shape.stride, last + 1)
    ).ravel()
    now, before = targets[labelled], targets[labelled - 1]
    root, quality, bass = np.moveaxis(now, 2, 0).astype(np.int64)
    known = (quality != UNKNOWN) & (before[..., 1] != UNKNOWN)
    change = np.where(known, (now != before).any(axis=2), UNKNOWN).astype(np.int8)
    return Batch(inputs, root, quality, qualities[labelled].astype(np.float32), bass, change)
