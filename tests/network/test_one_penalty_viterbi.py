"""Viterbi with a cost for each change, against trying every path."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chordfit.decoding.viterbi import FixedLagViterbi, viterbi


def problem(seed, frames, states):
    random = np.random.default_rng(seed)
    return random.normal(size=(frames, states)), random.uniform(0, 2, frames)


def worth(path, scores, penalties):
    return scores[np.arange(len(path)), path].sum() - penalties[1:] @ (np.diff(path) != 0)


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 3))
def test_the_path_is_the_best_of_all(seed, frames, states):
    scores, penalties = problem(seed, frames, states)
    best = max(worth(path, scores, penalties) for path in product(range(states), repeat=frames))
    assert worth(viterbi(scores, penalties), scores, penalties) == pytest.approx(best)


@given(st.integers(0, 10**6), st.integers(0, 4))
def test_a_fixed_lag_answer_lies_on_the_best_path_so_far(seed, lag):
    scores, penalties = problem(seed, 15, 4)
    decoder = FixedLagViterbi(4, lag)
    for frame in range(15):
        state = decoder.push(scores[frame], penalties[frame])
        if frame >= lag:
            assert state == viterbi(scores[: frame + 1], penalties[: frame + 1])[frame - lag]


def test_no_frames_give_no_path():
    assert len(viterbi(np.zeros((0, 3)), 1.0)) == 0
