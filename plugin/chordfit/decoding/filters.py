"""Centred filters along time, for arrays of shape (frames, columns). Lengths are odd."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chordfit.arrays import Floats

_VALUES_SORTED_AT_ONCE = 2**18


def low_pass_filter(values: Floats, length: int) -> Floats:
    """The mean of `length` frames (Oudre et al., equation 3.8)."""
    if length == 1:
        return values
    sums = np.cumsum(_mirrored(values, length), axis=0, dtype=np.float64)
    sums[length:] -= sums[:-length].copy()
    return (sums[length - 1 :] / length).astype(values.dtype)


def median_filter(values: Floats, length: int) -> Floats:
    """The median of `length` frames (Oudre et al., equation 3.9)."""
    if length == 1:
        return values
    windows = sliding_window_view(_mirrored(values, length), length, axis=0)
    medians = np.empty_like(values)
    step = max(1, _VALUES_SORTED_AT_ONCE // windows[0].size)
    for start in range(0, len(values), step):
        ordered = windows[start : start + step].copy(order="C")
        ordered.sort()
        medians[start : start + step] = ordered[..., length // 2]
    return medians


def _mirrored(values: Floats, length: int) -> Floats:
    return np.pad(values, ((length // 2, length // 2), (0, 0)), mode="symmetric")
