"""A semi-Markov model: it scores whole chords, and learns every transition between types."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordfit.decoding.semi_markov import best_spans
from chordfit.symbolic.events import EVENT, Events, one_hot
from chordfit.symbolic.labels import LabelSet
from chordfit.symbolic.paper_features import SIZE
from chordfit.symbolic.perceptron import Labelling, Spans, Weights, runs
from chordfit.symbolic.span_features import BLOCK_CHORD, LONGEST_SPAN, Block, SpanObservation

Index = NDArray[np.intp]

MARGIN = 100.0  # by how much, a beat, training wants the true chord to win
COVERAGES = 16
_EVENTS_AT_ONCE = 64  # keeps the span scores in the processor's cache


def coverage(x: NDArray[np.int64], chord: NDArray[np.int64]) -> Index:
    """A code for how many chord notes x lacks and how many others it has, 3 at most.

    A block chord has COVERAGES further codes.
    """
    is_block, x = np.divmod(x, BLOCK_CHORD)
    missing, foreign = np.minimum(SIZE[chord & ~x], 3), np.minimum(SIZE[x & ~chord], 3)
    return np.asarray(COVERAGES * is_block + 4 * missing + foreign)


def true_spans(truth: Labelling, accent: NDArray[np.int8]) -> Spans:
    """The runs of a labelling, with long ones cut at strong accents."""
    spans = []
    for start, stop, label in runs(truth).tolist():
        while stop - start > LONGEST_SPAN:
            cut = start + LONGEST_SPAN - int(accent[start + LONGEST_SPAN : start : -1].argmax())
            spans.append((start, cut, label))
            start = cut
        spans.append((start, stop, label))
    return np.array(spans, dtype=np.intp)


class SpanScores(NamedTuple):
    """The terms of the score of any span of one piece, for every label."""

    seen: SpanObservation
    starting: Weights  # (T, K), by first event; less the sum over all the events before it
    ending: Weights  # (T, K), by last event; plus the sum over it and all before it
    whole: Weights  # (F, K), the weights of SpanObservation.whole
    covered: Weights  # (U, K), by distinct set of notes
    sets: Index  # (T, L), each span's row in `covered`

    def of(self, last: Index, extra: Index) -> Weights:
        """(..., K) for the spans that end with event `last` and have `extra` events before it."""
        values = self.seen.whole(last, extra).values
        scores = (values.reshape(-1, len(self.whole)) @ self.whole).reshape(*values.shape[:-1], -1)
        scores += self.covered[self.sets[last, extra]]
        scores += self.starting[np.maximum(last - extra, 0)]
        scores += self.ending[last]
        return np.asarray(scores)

    def by_last_event(self) -> Iterator[Weights]:
        """For each event, the scores (L, K) of the spans that end with it, longest first."""
        for at in range(0, len(self.ending), _EVENTS_AT_ONCE):
            last = np.arange(at, min(at + _EVENTS_AT_ONCE, len(self.ending)))
            yield from self.of(last[:, None], np.arange(LONGEST_SPAN)[::-1])


class SegmentModel:
    """Every feature's weight is a sum of three: for the type, its family, and all chords.

    A rare type so borrows from the common ones. An *index* (3, ..., K) says where in the
    weight vector the three are for each feature and label; no weight depends on the root.
    """

    def __init__(self, labels: LabelSet, margin: float | None = None) -> None:
        self.labels = labels
        self._margin = margin or MARGIN
        self.size = 0
        is_chord = np.arange(labels.size) != labels.no_chord
        self._groups = np.stack([labels.type_of, labels.family_of, is_chord])
        seen, first = self.observe(np.zeros(1, dtype=EVENT)), np.zeros(1, dtype=np.intp)
        blocks = (seen.inside, seen.opening, seen.closing, seen.whole(first, first))
        self._blocks = [self._block_index(block) for block in blocks]
        self._event_coverage = self._scalar_index(COVERAGES)
        self._span_coverage = self._scalar_index(COVERAGES)
        self._block_coverage = self._scalar_index(COVERAGES)  # added, for a block chord
        self._transitions = self._transition_index()
        same_family = labels.family_of[:, None] == labels.family_of
        self._cost = np.where(same_family & (labels.root_of[:, None] == labels.root_of), 0.5, 1)
        np.fill_diagonal(self._cost, 0)

    def _allocate(self, keys: Index, copies: int) -> Index:
        """Give each distinct key of each level a weight, `copies` times: (3, copies, ...)."""
        levels = []
        for level in keys:
            used = np.bincount(level.ravel()) > 0
            count, place = int(used.sum()), np.cumsum(used)[level] - 1
            levels.append(np.add.outer(self.size + count * np.arange(copies), place))
            self.size += count * copies
        return np.stack(levels)

    def _scalar_index(self, count: int) -> Index:
        return self._allocate(self._groups, count)

    def _block_index(self, block: Block) -> Index:
        labels, is_chord = self.labels, self._groups[2]
        interval = (np.arange(12)[:, None] - labels.root_of) % 12
        # Root, third, fifth, added note or none of them, for each pitch class and label.
        is_degree = one_hot(labels.degrees).transpose(1, 2, 0)
        role = np.where(is_degree.any(axis=0), is_degree.argmax(axis=0), 4)
        keys = self._groups[:, None] * 12 + np.stack([interval, interval, role]) * is_chord
        channels = self._allocate(keys, block.channels).reshape(3, -1, labels.size)
        scalars = self._scalar_index(block.values.shape[-1] - 12 * block.channels)
        return np.concatenate([channels, scalars], axis=1)

    def _transition_index(self) -> Index:
        root, is_chord = self.labels.root_of, self._groups[2]
        interval = (root - root[:, None]) % 12 * is_chord * is_chord[:, None]
        pairs = self._groups[:, :, None] * self.labels.size + self._groups[:, None, :]
        return self._allocate(pairs * 12 + interval, 1)[:, 0]

    def observe(self, events: Events) -> SpanObservation:
        """Evaluate the features of a piece."""
        return SpanObservation(events)

    def _coverage_scores(self, table: Weights, x: NDArray[np.int64]) -> tuple[Weights, Index]:
        """Scores (U, K) for the distinct sets in x, and the row of each element of x."""
        distinct, rows = np.unique(x, return_inverse=True)
        codes = coverage(distinct[:, None], self.labels.masks)
        return table[codes, np.arange(self.labels.size)], rows.reshape(x.shape)

    def span_scores(
        self, weights: Weights, seen: SpanObservation, bias: Weights | None = None
    ) -> SpanScores:
        """Apply the weights. `bias`, (K,) or (T, K), is added at each event."""
        inside, opening, closing, whole = (weights[index].sum(axis=0) for index in self._blocks)
        covered, rows = self._coverage_scores(weights[self._event_coverage].sum(axis=0), seen.masks)
        each = seen.inside.values @ inside + covered[rows] * seen.length[:, None]
        if bias is not None:
            each += bias
        total = np.cumsum(each, axis=0)
        starting = seen.opening.values @ opening - (total - each)
        ending = seen.closing.values @ closing + total
        spans, blocks = weights[np.stack([self._span_coverage, self._block_coverage])].sum(axis=1)
        covered, rows = self._coverage_scores(np.vstack([spans, spans + blocks]), seen.span_sets)
        return SpanScores(seen, starting, ending, whole, covered, rows)

    def _best(self, weights: Weights, scores: SpanScores) -> Spans:
        transitions = weights[self._transitions].sum(axis=0)
        return best_spans(scores.by_last_event(), transitions, len(scores.ending))

    def rivals(
        self, weights: Weights, seen: SpanObservation, bias: Weights | None = None
    ) -> tuple[Spans, Weights]:
        """The best spans, and the score (S, K) of every label on each, between its neighbours."""
        scores = self.span_scores(weights, seen, bias)
        spans = self._best(weights, scores)
        start, stop, label = spans.T
        table = scores.of(stop - 1, stop - 1 - start)
        transitions = weights[self._transitions].sum(axis=0)
        table[1:] += transitions[label[:-1]]
        table[:-1] += transitions.T[label[1:]]
        return spans, table

    def counts(self, seen: SpanObservation, spans: Spans) -> Weights:
        """The sum of each feature over successive spans."""
        start, stop, label = spans.T
        last, extra, each = stop - 1, stop - 1 - start, np.repeat(label, stop - start)
        own = slice(start[0], stop[-1])
        blocks = (
            np.add.reduceat(seen.inside.values[: own.stop], start),
            seen.opening.values[start],
            seen.closing.values[last],
            seen.whole(last, extra).values,
        )
        chords = self.labels.masks
        covered = coverage(seen.masks[own], chords[each])
        is_block, code = np.divmod(coverage(seen.span_sets[last, extra], chords[label]), COVERAGES)
        terms = [
            *((at[:, :, label], values.T) for at, values in zip(self._blocks, blocks, strict=True)),
            (self._event_coverage[:, covered, each], seen.length[own]),
            (self._span_coverage[:, code, label], 1),
            (self._block_coverage[:, code, label], is_block),
            (self._transitions[:, label[:-1], label[1:]], 1),
        ]
        places = np.concatenate([at.ravel() for at, _ in terms])
        amounts = np.concatenate([np.broadcast_to(value, at.shape).ravel() for at, value in terms])
        return np.bincount(places, amounts, self.size).astype(np.float32)

    def mistake(self, weights: Weights, seen: SpanObservation, truth: Labelling) -> Weights:
        """Φ(X, Y) - Φ(X, H(X)), where wrong labels get a head start of the margin."""
        head_start = (self._margin * self._cost[truth] * seen.length[:, None]).astype(np.float32)
        guess = self._best(weights, self.span_scores(weights, seen, head_start))
        return self.counts(seen, true_spans(truth, seen.accent)) - self.counts(seen, guess)
