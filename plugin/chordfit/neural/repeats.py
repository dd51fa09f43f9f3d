"""A piece's repeats: for each frame, the other places where the same music is played.

A repeat has the same chords under another melody and other noise, so their mean is cleaner.
"""

import numpy as np

from chordfit.arrays import Floats, Integers

PLACES = 6
MEMORY = 2600  # frames that a live piece is remembered for: four minutes
FORESIGHT = 2  # frames by which a live piece's repeats are read ahead

_GROUP = 4  # successive frames share their places
_CONTEXT = np.arange(-4, 5) * _GROUP  # 3 s around a frame describe it
_NEAREST = 24  # frames; anything closer is not a repeat
_APART = 6  # frames between two places
_QUERIES = 96  # groups searched at once, to stay in the processor's cache
_FADE = 0.96  # a frame, of the live similarity


def repeated(chroma: Floats) -> Floats:
    """For each of (frames, 24), the sum of its repeats, weighted by squared similarity."""
    count = len(chroma)
    reach = _CONTEXT[-1]
    padded = np.pad(_centred(chroma), ((reach + 1, reach + 2 * _GROUP), (0, 0)))
    summed = padded[:-3] + padded[1:-2] + padded[2:-1] + padded[3:]
    smooth = _unit(summed) / np.float32(np.sqrt(len(_CONTEXT)))
    keys = smooth[np.arange(count + _GROUP)[:, None] + reach + _CONTEXT].reshape(count + _GROUP, -1)
    centres = np.arange(0, count, _GROUP) + _GROUP // 2
    found = [
        _best_places(keys[part] @ keys[:count].T, part)
        for part in np.split(centres, range(_QUERIES, len(centres), _QUERIES))
    ]
    lags, similarity = (
        np.repeat(np.concatenate(column), _GROUP, axis=0)[:count]
        for column in zip(*found, strict=True)
    )
    places = np.clip(np.arange(count)[:, None] + lags, 0, count - 1)
    total: Floats = np.square(np.maximum(similarity, 0))[:, None] @ chroma[places]
    return total[:, 0]


def _best_places(similarity: Floats, frames: Integers) -> tuple[Integers, Floats]:
    rows = np.arange(len(frames))

    def rule_out(centres: Integers, distance: int) -> None:
        near = centres[:, None] + np.arange(-distance, distance + 1)
        similarity[rows[:, None], np.clip(near, 0, similarity.shape[1] - 1)] = 0

    rule_out(frames, _NEAREST)
    lags, values = [], []
    for _ in range(PLACES):
        best = similarity.argmax(axis=1)
        lags.append(best - frames)
        values.append(similarity[rows, best])
        rule_out(best, _APART)
    return np.stack(lags, axis=1), np.stack(values, axis=1)


class PastRepeats:
    """When live: what came next, where the last seconds were heard before."""

    def __init__(self) -> None:
        # Newest first, and stored twice over, so that the ring can be read as one slice.
        self._heard = np.zeros((2, 2 * MEMORY, 24), np.float32)
        self._newest = 0
        self._similarity = np.zeros(MEMORY, np.float32)  # by lag

    def push(self, chroma: Floats) -> Floats:
        """Take one frame, (24,); return the weighted sum of its repeats, FORESIGHT frames on."""
        self._newest = newest = (self._newest - 1) % MEMORY
        direction = _unit(_centred(chroma[None]))[0]
        self._heard[0, newest::MEMORY], self._heard[1, newest::MEMORY] = chroma, direction
        frames, directions = self._heard[:, newest : newest + MEMORY]
        self._similarity *= np.float32(_FADE)
        self._similarity += directions @ (direction * np.float32(1 - _FADE))
        left = self._similarity.copy()
        left[:_NEAREST] = 0
        lags, weights = [], []
        for _ in range(PLACES):
            lag = max(int(left.argmax()), _NEAREST)
            lags.append(lag - FORESIGHT)
            weights.append(max(left.item(lag), 0) ** 2)
            left[lag - _APART : lag + _APART + 1] = 0
        total: Floats = np.array(weights, np.float32) @ frames[lags]
        return total


def _centred(chroma: Floats) -> Floats:
    halves = chroma.reshape(-1, 2, 12)
    return (halves - halves.sum(axis=2, keepdims=True) / np.float32(12)).reshape(-1, 24)


def _unit(rows: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    return rows / (lengths[:, None] + np.float32(1e-6))
