"""The layers against their formula, the repeats against planted ones, and the pooling by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chordfit.model_file import load_model
from chordfit.neural import layers, repeats
from chordfit.neural.naming import QUALITIES, pooling
from chordfit.recognizers.network import MODELS, shipped_weights

either_network = pytest.mark.parametrize("live", [False, True], ids=["whole", "live"])


def inputs(frames, seed=0):
    return np.random.default_rng(seed).random((frames, 48), np.float32) ** 3


def by_interval(values, kernel):
    """(time, pitch class, in) by (interval, in, out), one interval at a time."""
    return sum(np.roll(values, -interval, axis=1) @ kernel[interval] for interval in range(12))


def by_formula(arrays, shape, frames, margin=200):
    """The whole piece at once, amid so much silence that rolling in time does no harm."""
    channels = np.pad(frames, ((margin, margin), (0, 0))).reshape(-1, 4, 12).transpose(0, 2, 1)
    first = shape.stride + shape.ahead - shape.window
    window = np.concatenate([np.roll(channels, -first - i, 0) for i in range(shape.window)], 2)
    state = np.maximum(by_interval(window, arrays["stem"]) + arrays["stem_bias"], 0)
    for i, dilation in enumerate(shape.dilations):
        delays = 2 * dilation * np.array([2, 1, 0] if shape.causal else [1, 0, -1])
        taps = np.concatenate([np.roll(state, delay, 0) for delay in delays], 2)
        mixing = arrays[f"mixing.{i}"]
        hidden = taps @ arrays[f"taps.{i}"] + by_interval(state[..., : mixing.shape[1]], mixing)
        state = state + np.maximum(hidden + arrays[f"bias.{i}"], 0) @ arrays[f"out.{i}"]
    outputs = state @ arrays["head"] + arrays["head_bias"]
    start = margin - shape.ahead % shape.stride
    steps = outputs[start :: shape.stride].transpose(0, 2, 1)
    return steps.reshape(-1, layers.OUTPUTS, 12)[margin - start :][: len(frames)]


@either_network
@pytest.mark.parametrize("count", [1, 2, 301])
def test_the_stream_computes_the_formula(live, count):
    stored = load_model(MODELS[live], "network").arrays
    arrays = {name: array.astype(float) for name, array in stored.items()}
    weights, frames = shipped_weights(live), inputs(count)
    expected = by_formula(arrays, weights.shape, frames)
    np.testing.assert_allclose(layers.run(weights, frames), expected, atol=2e-3)


@either_network
@settings(max_examples=5)
@given(semitones=st.integers(1, 11))
def test_transposing_the_input_transposes_the_output(live, semitones):
    weights, frames = shipped_weights(live), inputs(40)
    moved = np.roll(frames.reshape(-1, 4, 12), semitones, axis=2).reshape(-1, 48)
    expected = np.roll(layers.run(weights, frames), semitones, axis=2)
    np.testing.assert_allclose(layers.run(weights, moved), expected, atol=2e-3)


def test_the_weights_are_small():
    assert sum(path.stat().st_size for path in MODELS.values()) < 2e6


def test_repeats_take_noise_away():
    random = np.random.default_rng(0)
    clean = np.tile(np.repeat(random.random((10, 24)) ** 4, 9, axis=0), (7, 1)).astype(np.float32)
    noisy = clean + random.normal(0, 0.2, clean.shape).astype(np.float32)
    past = repeats.PastRepeats()
    live = np.array([past.push(frame) for frame in noisy])[-150 - repeats.FORESIGHT :][:150]
    assert np.corrcoef(noisy.ravel(), clean.ravel())[0, 1] < 0.85
    assert np.corrcoef(repeats.repeated(noisy).ravel(), clean.ravel())[0, 1] > 0.93
    assert np.corrcoef(live.ravel(), clean[-150:].ravel())[0, 1] > 0.93


def test_a_frame_is_not_its_own_repeat():
    assert not repeats.repeated(inputs(20)[:, :24]).any()


@pytest.mark.parametrize(
    ("vocabulary", "source", "expected"),
    [
        (("maj", "min"), "7", [1, 0]),
        (("maj", "min"), "hdim7", [0, 1]),
        (("maj", "min"), "sus4", [0.5, 0.5]),
        (("maj", "min", "7"), "maj7", [1, 0, 0]),
        (("maj", "min", "7"), "7", [0, 0, 1]),
        (("min7", "dim"), "hdim7", [0, 1]),
    ],
)
def test_pooling_keeps_the_root_and_takes_the_nearest_quality(vocabulary, source, expected):
    matrix = pooling(QUALITIES, vocabulary)
    np.testing.assert_allclose(matrix.sum(axis=1), 1)
    assert matrix[12 * QUALITIES.index(source) + 5, 5:-1:12].tolist() == expected
