"""Viterbi decoding with a full matrix of transition scores."""

import numpy as np
from numpy.typing import NDArray


def viterbi(
    scores: NDArray[np.floating],
    transitions: NDArray[np.floating],
    initial: NDArray[np.floating] | None = None,
    *,
    change: NDArray[np.floating] | None = None,
) -> NDArray[np.intp]:
    """Return the path with the greatest sum of scores, one label a step, in O(T K²).

    scores: (T, K), the score of each label at each step.
    transitions: (K, K), the score of going from the row's label to the column's.
    initial: (K,), added to the first step's scores.
    change: (T,), added when the label at step t differs from the one before.
    """
    steps, labels = scores.shape
    path = np.zeros(steps, dtype=np.intp)
    if steps == 0:
        return path
    # A score for every change ranks paths as does its negative for staying.
    stay = np.zeros(steps) if change is None else -change
    arriving = np.array(transitions.T, dtype=np.result_type(scores, transitions), order="C")
    candidates = np.empty_like(arriving)
    diagonal = candidates.reshape(-1)[:: labels + 1]
    rows = np.arange(labels)
    predecessors = np.empty((steps, labels), dtype=np.min_scalar_type(labels))
    best = scores[0] if initial is None else scores[0] + initial
    for step in range(1, steps):
        # Keeping the best score at zero preserves float32's precision on long paths.
        np.add(arriving, best - best.max(), out=candidates)
        diagonal += stay[step]
        predecessors[step] = chosen = candidates.argmax(axis=1)
        best = candidates[rows, chosen] + scores[step]
    path[-1] = best.argmax()
    for step in range(steps - 1, 0, -1):
        path[step - 1] = predecessors[step, path[step]]
    return path
