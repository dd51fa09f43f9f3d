import numpy as np
import pytest

from chordfit.pipeline.resampling import make_resampler


def resampled(frequency, source, target, highest):
    resampler = make_resampler(source, target, highest)
    tone = np.sin(2 * np.pi * frequency * np.arange(2 * source) / source).astype(np.float32)
    result, taken = [], 0
    for block in np.array_split(tone, 173):
        result.append(resampler.push(block))
        taken += len(block)
        assert taken / source - sum(map(len, result)) / target <= resampler.latency
    return np.concatenate(result)


@pytest.mark.parametrize("source", [8000, 11025, 16000, 22050, 44100, 44101, 48000, 192000])
@pytest.mark.parametrize(("target", "highest"), [(11025, 3600), (1378.125, 600)])
def test_a_tone_keeps_its_level_and_phase(source, target, highest):
    found = resampled(0.9 * highest, source, target, highest)
    expected = np.sin(2 * np.pi * 0.9 * highest * np.arange(len(found)) / target)
    np.testing.assert_allclose(found[200:], expected[200:], atol=0.03 if source == 44101 else 2e-3)


@pytest.mark.parametrize("source", [22050, 44100, 44101, 48000])
def test_a_tone_that_would_alias_is_removed(source):
    assert np.abs(resampled(11025 - 3500, source, 11025, 3600)[200:]).max() < 1e-3
