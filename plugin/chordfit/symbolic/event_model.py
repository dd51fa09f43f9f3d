"""The paper's model: a label for each event, scored by equation 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordfit.decoding.carpediem import carpediem
from chordfit.decoding.dense_viterbi import viterbi
from chordfit.symbolic import paper_features as phi
from chordfit.symbolic.events import EVENT, Events
from chordfit.symbolic.labels import LabelSet
from chordfit.symbolic.perceptron import Labelling, Spans, Weights, runs

VERTICAL_FEATURES = {"paper": phi.chordr_vertical, "breve": phi.breve_vertical}
DECODERS: dict[str, Callable[..., Labelling]] = {"carpediem": carpediem, "viterbi": viterbi}


class EventObservation(NamedTuple):
    """The feature values of one piece."""

    vertical: NDArray[np.bool_]  # (F, T, K)
    accent_patterns: NDArray[np.intp]  # (T,)


class EventModel:
    """Weights are laid out as: vertical features, accent patterns, transitions."""

    def __init__(self, labels: LabelSet, features: str, decoder: str = "viterbi") -> None:
        self.labels = labels
        self._vertical = VERTICAL_FEATURES[features]
        self._decode = DECODERS[decoder]
        self._transitions = phi.breve_transitions(labels)
        count = len(self._vertical(np.zeros(1, dtype=EVENT), labels))
        self._splits = (count, count + phi.ACCENT_PATTERNS)
        self.size = self._splits[1] + len(phi.BREVE_TRANSITIONS)

    def observe(self, events: Events) -> EventObservation:
        """Evaluate the feature functions for every event and label."""
        vertical = np.array(self._vertical(events, self.labels))
        return EventObservation(vertical, phi.accent_patterns(events["accent"]))

    def graph(self, weights: Weights, seen: EventObservation) -> tuple[Weights, Weights, Weights]:
        """The layered graph: vertical scores (T, K), transitions (K, K) and changes (T,)."""
        vertical, change, transition = np.split(weights, self._splits)
        scores = np.einsum("f,ftk->tk", vertical, seen.vertical)
        transitions = np.append(transition, np.float32(0))[self._transitions]
        return scores, transitions, change[seen.accent_patterns]

    def decode(
        self, weights: Weights, seen: EventObservation, bias: Weights | None = None
    ) -> Labelling:
        """H(X) of equation 1. `bias`, (K,) or (T, K), is added to the vertical scores."""
        scores, transitions, change = self.graph(weights, seen)
        return self._decode(scores if bias is None else scores + bias, transitions, change=change)

    def counts(self, seen: EventObservation, path: Labelling) -> Weights:
        """The sum over t of each feature, for one labelling."""
        vertical = seen.vertical[:, np.arange(len(path)), path].sum(axis=1)
        changes = seen.accent_patterns[1:][path[1:] != path[:-1]]
        transitions = self._transitions[path[:-1], path[1:]]
        parts = (
            vertical,
            np.bincount(changes, minlength=phi.ACCENT_PATTERNS),
            np.bincount(transitions, minlength=len(phi.BREVE_TRANSITIONS) + 1)[:-1],
        )
        return np.concatenate(parts).astype(np.float32)

    def mistake(self, weights: Weights, seen: EventObservation, truth: Labelling) -> Weights:
        """Φ(X, Y) - Φ(X, H(X))."""
        return self.counts(seen, truth) - self.counts(seen, self.decode(weights, seen))

    def rivals(
        self, weights: Weights, seen: EventObservation, bias: Weights | None = None
    ) -> tuple[Spans, Weights]:
        """The best labelling's runs, and the vertical score (S, K) of every label on each."""
        path = self.decode(weights, seen, bias)
        spans = runs(path)
        scores = np.add.reduceat(self.graph(weights, seen)[0], spans[:, 0])
        return spans, scores if bias is None else scores + bias
