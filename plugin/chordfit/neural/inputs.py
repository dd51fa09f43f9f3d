"""What the network is given: for each frame, CHANNELS rows of twelve pitch classes."""

import numpy as np

from chordfit.arrays import Floats
from chordfit.neural.repeats import PLACES, PastRepeats, repeated

CHANNELS = 4  # bass and treble chroma, then the same from the repeats


def compressed(bass: Floats, chroma: Floats) -> Floats:
    """(frames, 24)."""
    return np.sqrt(np.hstack([bass, chroma]), dtype=np.float32)


def whole_inputs(own: Floats) -> Floats:
    """(frames, 48), from the compressed chroma of a whole piece."""
    return _joined(own, repeated(own))


def live_inputs(own: Floats, past: PastRepeats) -> Floats:
    """(frames, 48), from the compressed chroma of the next frames."""
    return _joined(own, np.array([past.push(frame) for frame in own]))


def _joined(own: Floats, repeats: Floats) -> Floats:
    # Not divided by the sum of the weights, so that poor repeats count for little.
    return np.hstack([own, repeats * np.float32(2 / PLACES)])
