import numpy as np
import pytest

from chordfit.chroma.cqt import ConstantQ
from chordfit.pipeline.framing import Framer


@pytest.mark.parametrize("rate", [5512.5, 44100])
def test_equals_the_direct_sum_at_the_papers_rate(rate):
    random = np.random.default_rng(0)
    frequencies, phases = random.uniform(50, 2500, 200), random.uniform(0, 7, 200)

    def signal(times):
        return np.sin(2 * np.pi * np.outer(times, frequencies) + phases).mean(axis=1)

    framer = Framer(ConstantQ({"chroma_median": 1}), rate)
    batches = [*framer.push(signal(np.arange(round(2 * rate)) / rate)), *framer.finish()]
    frame = 10
    found = np.concatenate([batch.spectra for batch in batches])[frame]

    quality = 1 / (2 ** (1 / 36) - 1)
    expected = []
    for k in range(-2, 108):
        frequency = 73.4162 * 2 ** (k / 36)
        length = quality * 5512.5 / frequency
        n = np.arange(-int(length / 2), int(length / 2) + 1)
        hamming = 0.54 + 0.46 * np.cos(2 * np.pi * n / length)
        terms = (
            signal((512 * frame + n) / 5512.5)
            * hamming
            * np.exp(-2j * np.pi * quality * n / length)
        )
        expected.append(abs(terms.sum()) / length)
    np.testing.assert_allclose(found, expected, atol=0.01 * max(expected))
