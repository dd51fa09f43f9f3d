"""Viterbi, CarpeDiem and the semi-Markov decoder, against exhaustive search and each other."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chordfit.decoding.carpediem import CarpeDiem, carpediem
from chordfit.decoding.dense_viterbi import viterbi
from chordfit.decoding.semi_markov import best_spans

seeded = settings(max_examples=150, derandomize=True, deadline=None)


@st.composite
def graphs(draw, steps, labels):
    """Whole numbers make ties; the scale decides whether transitions or labels dominate."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    t, k = draw(st.integers(1, steps)), draw(st.integers(1, labels))
    scale, digits = draw(st.sampled_from([0, 0.3, 1, 10])), draw(st.sampled_from([0, 6]))
    shapes = (((t, k), 2), ((k, k), scale), (k, 1), (t, scale))
    return [rng.normal(0, spread, shape).round(digits) for shape, spread in shapes]


def path_score(path, scores, transitions, initial, change):
    moves = (
        transitions[a, b] + change[t + 1] * (a != b) for t, (a, b) in enumerate(pairwise(path))
    )
    return initial[path[0]] + sum(scores[t, label] for t, label in enumerate(path)) + sum(moves)


@seeded
@given(graphs(5, 3))
def test_viterbi_finds_the_best_of_all_paths(graph):
    steps, labels = graph[0].shape
    best = max(path_score(path, *graph) for path in product(range(labels), repeat=steps))
    assert path_score(viterbi(*graph[:3], change=graph[3]), *graph) == pytest.approx(best)


@seeded
@given(graphs(40, 20), st.booleans())
def test_carpediem_scores_the_same_as_viterbi(graph, forbid_some):
    if forbid_some:
        graph[1][np.tril_indices(len(graph[1]), -2)] = -np.inf
    ours, theirs = (decode(*graph[:3], change=graph[3]) for decode in (carpediem, viterbi))
    assert path_score(ours, *graph) == pytest.approx(path_score(theirs, *graph))


def test_carpediem_opens_one_label_a_layer_when_one_stands_out():
    search = CarpeDiem(10 * np.eye(30), np.random.default_rng(0).random((30, 30)))
    assert search.best_path().tolist() == list(range(30))
    assert search.labels_opened == 30


def test_carpediem_can_revise_more_layers_than_python_can_recurse():
    scores = np.tile([0.001, 0], (5000, 1))
    scores[-1] = 0, 50
    assert carpediem(scores, 100 * (np.eye(2) - 1)).all()


@pytest.mark.parametrize("decode", [viterbi, carpediem])
def test_no_steps_give_an_empty_path(decode):
    assert decode(np.zeros((0, 3)), np.zeros((3, 3))).shape == (0,)


@seeded
@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(1, 3), st.sampled_from([0.1, 3]))
def test_best_spans_is_the_best_of_all_segmentations(seed, steps, longest, scale):
    rng = np.random.default_rng(seed)
    scores = rng.normal(size=(steps, longest, 3)).astype(np.float32)
    transitions = rng.normal(0, scale, (3, 3)).astype(np.float32)

    def segmentations(start):
        if start == steps:
            yield []
        for stop, label in product(range(start + 1, min(start + longest, steps) + 1), range(3)):
            yield from ([(start, stop, label), *rest] for rest in segmentations(stop))

    def total(spans):
        own = sum(scores[stop - 1, start - stop, label] for start, stop, label in spans)
        return own + sum(transitions[a[2], b[2]] for a, b in pairwise(spans))

    found = list(map(tuple, best_spans(scores, transitions, steps).tolist()))
    assert found in segmentations(0)
    assert total(found) == pytest.approx(max(map(total, segmentations(0))), abs=1e-4)
