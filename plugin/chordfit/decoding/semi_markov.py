"""Semi-Markov Viterbi decoding: the best way to cut a sequence into labelled spans."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


def best_spans(
    span_scores: Iterable[NDArray[np.float32]], transitions: NDArray[np.float32], steps: int
) -> NDArray[np.intp]:
    """Return the rows (start, stop, label) that cover `steps` steps with the best sum.

    span_scores: for each step, an array (L, K) for the spans that end with it. Row L - n
        holds the span of n steps; rows that would start before step 0 are ignored.
    transitions: (K, K), the finite score of following the row's label by the column's.
    """
    labels = len(transitions)
    # Label i is nobody's best predecessor once it trails the leader b by more than lead[b, i].
    lead: dict[int, NDArray[np.float32]] = {}
    entering = np.zeros((steps + 1, labels), dtype=np.float32)
    ending = np.empty((steps, labels), dtype=np.float32)
    lengths = np.empty((steps, labels), dtype=np.intp)
    columns = np.arange(labels)
    for step, scores in enumerate(span_scores):
        reach = min(len(scores), step + 1)
        totals = scores[-reach:] + entering[step + 1 - reach : step + 1]
        rows = totals.argmax(axis=0)
        lengths[step] = reach - rows
        ending[step] = best = totals[rows, columns]
        leader = int(best.argmax())
        if leader not in lead:
            lead[leader] = (transitions - transitions[leader]).max(axis=1)
        (rivals,) = (best + lead[leader] >= best[leader]).nonzero()
        (transitions[rivals] + best[rivals, None]).max(axis=0, out=entering[step + 1])
    spans = []
    stop, following = steps, np.zeros(labels, dtype=np.float32)
    while stop:
        label = int((ending[stop - 1] + following).argmax())
        start = stop - int(lengths[stop - 1, label])
        spans.append((start, stop, label))
        stop, following = start, transitions[:, label]
    return np.array(spans[::-1], dtype=np.intp).reshape(-1, 3)
