"""The measures of fit of Oudre, Grenier and Févotte (2009), Table 3.1.

Each takes positive chroma `c` of shape (frames, 12) and positive templates `p` of shape
(chords, 12) whose rows sum to 1. It returns the criterion d = min over h of D(h c; p), of shape
(frames, chords). The docstrings give the scale h at which the minimum lies.
"""

from collections.abc import Callable

import numpy as np

from chordfit.arrays import Floats

M = 12


def euc(c: Floats, p: Floats) -> Floats:
    """Euclidean distance; h = sum(c p) / sum(c²)."""
    explained = (c @ p.T) ** 2 / (c**2).sum(axis=1, keepdims=True)
    return np.sqrt(np.maximum((p**2).sum(axis=1) - explained, 0))


def is1(c: Floats, p: Floats) -> Floats:
    """Itakura-Saito divergence D(h c | p); h = M / sum(c / p)."""
    log_ratios = np.log(c).sum(axis=1, keepdims=True) - np.log(p).sum(axis=1)
    return M * np.log(c @ (1 / p).T / M) - log_ratios


def is2(c: Floats, p: Floats) -> Floats:
    """Itakura-Saito divergence D(p | h c); h = sum(p / c) / M."""
    return is1(p, c).T


def kl1(c: Floats, p: Floats) -> Floats:
    """Kullback-Leibler divergence D(h c | p); h = exp(-sum(c' log(c / p))), c' = c / sum(c)."""
    # In single precision this would be exactly 1 for every chord, as soon as c has any noise.
    return 1 - np.exp(-_relative_entropy(_normalised(c), p).astype(np.float64))


def kl2(c: Floats, p: Floats) -> Floats:
    """Kullback-Leibler divergence D(p | h c); h = 1 / sum(c)."""
    return _relative_entropy(p, _normalised(c)).T


MEASURES: dict[str, Callable[[Floats, Floats], Floats]] = {
    measure.__name__: measure for measure in (euc, is1, is2, kl1, kl2)
}


def _normalised(c: Floats) -> Floats:
    return c / c.sum(axis=1, keepdims=True)


def _relative_entropy(x: Floats, y: Floats) -> Floats:
    """sum(x log(x / y)) for every row of x and every row of y."""
    return (x * np.log(x)).sum(axis=1, keepdims=True) - x @ np.log(y).T
