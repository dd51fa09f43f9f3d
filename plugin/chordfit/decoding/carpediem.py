"""CarpeDiem (Esposito and Radicioni 2009): Viterbi's best path, from few labels a layer."""

import math

import numpy as np
from numpy.typing import NDArray


class CarpeDiem:
    """One search, for the arguments of `dense_viterbi.viterbi`.

    A label is *opened* when its true best predecessor is found. A layer's labels are
    visited by falling vertical score, and only while their bound can beat the best so far.
    """

    def __init__(
        self,
        scores: NDArray[np.floating],
        transitions: NDArray[np.floating],
        initial: NDArray[np.floating] | None = None,
        *,
        change: NDArray[np.floating] | None = None,
    ) -> None:
        vertical = np.array(scores, dtype=np.float64, order="C")
        if initial is not None:
            vertical[:1] += initial
        change = np.zeros(len(vertical)) if change is None else change
        moves = np.where(np.eye(len(transitions), dtype=bool), -np.inf, transitions)
        # Memory views yield Python numbers without converting the many that are never read.
        self._vertical = [row.data for row in vertical]
        self._order = [row.data for row in np.argsort(-vertical, axis=1)]
        self._arriving = [row.data for row in np.array(transitions.T, np.float64, order="C")]
        self._change: list[float] = change.tolist()
        # The paper's S, which bounds any transition into a layer.
        self._s: list[float] = np.maximum(
            moves.max() + change, transitions.diagonal().max()
        ).tolist()
        # No path scores more than a layer's bound before its vertical score is added.
        self._bounds: list[float] = []
        # For each layer, the opened labels with their best score and predecessor.
        self._opened: list[dict[int, tuple[float, int]]] = []

    @property
    def labels_opened(self) -> int:
        """How many of the T × K labels the search has opened."""
        return sum(map(len, self._opened))

    def best_path(self) -> NDArray[np.intp]:
        """Search every layer and trace the best path back."""
        self._bounds, self._opened = [], []
        layers = len(self._vertical)
        best, label = 0.0, 0
        for layer in range(layers):
            self._bounds.append(best + self._s[layer] if layer else 0.0)
            self._opened.append({})
            best, label = self._search_layer(layer)
        path = np.empty(layers, dtype=np.intp)
        for layer in reversed(range(layers)):
            path[layer] = label
            label = self._opened[layer][label][1]
        return path

    def _search_layer(self, layer: int) -> tuple[float, int]:
        """The forward strategy: the best score in a layer, and its label."""
        best, winner = -math.inf, -1
        for label in self._order[layer]:
            if winner >= 0 and self._bounds[layer] + self._vertical[layer][label] <= best:
                break
            self._open(layer, label)
            score = self._opened[layer][label][0]
            if winner < 0 or score > best:
                best, winner = score, label
        return best, winner

    def _open(self, layer: int, label: int) -> None:
        """The backward strategy, on a stack, since it can recurse to the first layer."""
        stack = [(layer, label, 0, -math.inf, -1)]
        while stack:
            layer, label, visited, best, winner = stack.pop()
            if layer == 0:
                self._opened[0][label] = (self._vertical[0][label], -1)
                continue
            order, vertical = self._order[layer - 1], self._vertical[layer - 1]
            opened, arriving = self._opened[layer - 1], self._arriving[label]
            bound, change = self._bounds[layer - 1], self._change[layer]
            s, waiting = self._s[layer], False
            for rank in range(visited, len(order)):
                previous = order[rank]
                at_most = bound + vertical[previous]
                if winner >= 0 and at_most + s <= best:
                    break
                step = arriving[previous] + (change if previous != label else 0.0)
                if winner >= 0 and at_most + step <= best:
                    continue
                if previous not in opened:
                    stack.append((layer, label, rank, best, winner))
                    stack.append((layer - 1, previous, 0, -math.inf, -1))
                    waiting = True
                    break
                if winner < 0 or opened[previous][0] + step > best:
                    best, winner = opened[previous][0] + step, previous
            if not waiting:
                self._opened[layer][label] = (best + self._vertical[layer][label], winner)


def carpediem(
    scores: NDArray[np.floating],
    transitions: NDArray[np.floating],
    initial: NDArray[np.floating] | None = None,
    *,
    change: NDArray[np.floating] | None = None,
) -> NDArray[np.intp]:
    """Return a path that scores the same as that of `dense_viterbi.viterbi`."""
    return CarpeDiem(scores, transitions, initial, change=change).best_path()
