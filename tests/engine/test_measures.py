"""The closed forms of Table 3.1 against a numerical minimum of each divergence over the scale."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import minimize_scalar

from chordfit.recognizers.measures import MEASURES


def itakura_saito(x, y):
    return np.sum(x / y - np.log(x / y) - 1)


def kullback_leibler(x, y):
    return np.sum(x * np.log(x / y) - x + y)


DIVERGENCES = {
    "euc": lambda scaled, p: np.linalg.norm(scaled - p),
    "is1": itakura_saito,
    "is2": lambda scaled, p: itakura_saito(p, scaled),
    "kl1": kullback_leibler,
    "kl2": lambda scaled, p: kullback_leibler(p, scaled),
}


@pytest.mark.parametrize("name", DIVERGENCES)
@given(
    chroma=arrays(float, (2, 12), elements=st.floats(1e-3, 100)),
    templates=arrays(float, (3, 12), elements=st.floats(1e-4, 1)),
)
def test_criterion_is_the_minimum_over_the_scale(name, chroma, templates):
    templates = templates / templates.sum(axis=1, keepdims=True)

    def minimum(c, p):
        def divergence(log_scale):
            return DIVERGENCES[name](np.exp(log_scale) * c, p)

        start = min(np.arange(-20.0, 10), key=divergence)
        return minimize_scalar(
            divergence, bounds=(start - 1, start + 1), method="bounded", options={"xatol": 1e-9}
        ).fun

    expected = [[minimum(c, p) for p in templates] for c in chroma]
    np.testing.assert_allclose(MEASURES[name](chroma, templates), expected, rtol=1e-5, atol=1e-6)
