"""The network's layers, as a stream: frames go in, and come out again after a fixed delay.

Every layer treats the twelve pitch classes alike, so transposed chroma gives transposed chords.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chordfit.arrays import Floats
from chordfit.model_file import Model
from chordfit.neural.inputs import CHANNELS

# The outputs for each pitch class: thirteen qualities on that root, then these.
BASS, NO_CHORD, CHANGE = 13, 14, 15
OUTPUTS = 16

_STEPS_AT_ONCE = 128  # so that each layer finds its input in the processor's cache


class Shape(NamedTuple):
    """How a network lies in time. Its blocks are trained on every second frame."""

    window: int
    """Frames that the first layer sees."""
    ahead: int
    """Of those, the frames after the last one that is labelled."""
    stride: int
    """Frames labelled in one step."""
    causal: bool
    """Whether the blocks look only backwards."""
    dilations: tuple[int, ...]
    """Of each block's three taps, in pairs of frames."""


WHOLE = Shape(window=4, ahead=1, stride=2, causal=False, dilations=(1, 2, 4, 8, 12, 1))
LIVE = Shape(window=6, ahead=3, stride=1, causal=True, dilations=(1, 2, 4, 8, 16, 1))


class Block(NamedTuple):
    """x + relu(taps in time + mixing of pitch classes + bias) @ out."""

    taps: Floats
    mixing: Floats
    bias: Floats
    out: Floats


class Weights:
    def __init__(self, model: Model, shape: Shape) -> None:
        self.shape = shape
        stem = model.array("stem", (12, shape.window * CHANNELS, None))
        self.width = width = stem.shape[2]
        self.stem = circulant(stem).transpose(1, 0, 2).reshape(-1, 12 * width)
        self.stem_bias = np.tile(model.array("stem_bias", (width,)), 12)
        self.blocks = [
            Block(
                model.array(f"taps.{i}", (3 * width, width)).reshape(3, width, width),
                circulant(model.array(f"mixing.{i}", (12, None, width))).reshape(-1, 12 * width),
                np.tile(model.array(f"bias.{i}", (width,)), 12),
                model.array(f"out.{i}", (width, width)),
            )
            for i in range(len(shape.dilations))
        ]
        self.head = model.array("head", (width, shape.stride * OUTPUTS))
        self.head_bias = model.array("head_bias", (shape.stride * OUTPUTS,))
        self.temperature = float(model.array("temperature", ()))

    def in_silence(self) -> Iterator[Floats]:
        """What enters each block after a long silence: the same at every time and pitch class."""
        state = np.maximum(self.stem_bias[: self.width], 0)
        for block in self.blocks:
            yield state
            mixed = np.tile(state[: len(block.mixing) // 12], 12) @ block.mixing + block.bias
            hidden = mixed[: self.width] + state @ block.taps.sum(axis=0)
            state = state + np.maximum(hidden, 0) @ block.out


def circulant(kernel: Floats) -> Floats:
    """From weights by interval, (12, in, out), to (pitch class in, in, pitch class out * out)."""
    intervals = (np.arange(12)[:, None] - np.arange(12)) % 12
    return kernel[intervals].transpose(0, 2, 1, 3).reshape(12, kernel.shape[1], -1)


class Stream:
    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        shape = weights.shape
        self._gaps = [dilation * 2 // shape.stride for dilation in shape.dilations]
        self.delay = shape.ahead + (0 if shape.causal else shape.stride * sum(self._gaps))
        """Frames by which the outputs trail the inputs."""
        self._frames = np.zeros((shape.window - shape.stride, 12 * CHANNELS), np.float32)
        self._pasts = [
            np.tile(state, (2 * gap * 12, 1))
            for state, gap in zip(weights.in_silence(), self._gaps, strict=True)
        ]

    def push(self, frames: Floats) -> Floats:
        """From (frames, 48), a whole number of strides, to (frames, OUTPUTS, 12)."""
        weights, shape = self._weights, self._weights.shape
        frames = np.concatenate([self._frames, frames])
        self._frames = frames[len(frames) - len(self._frames) :]
        windows = sliding_window_view(frames.ravel(), len(weights.stem))
        stem = np.ascontiguousarray(windows[:: shape.stride * 12 * CHANNELS]) @ weights.stem
        stem += weights.stem_bias
        state = np.maximum(stem, 0, out=stem).reshape(-1, weights.width)
        for number, block in enumerate(weights.blocks):
            state = self._through(block, number, state)
        outputs = (state @ weights.head + weights.head_bias).reshape(len(stem), 12, -1)
        return outputs.transpose(0, 2, 1).reshape(-1, OUTPUTS, 12)

    def _through(self, block: Block, number: int, state: Floats) -> Floats:
        rows, gap = len(state), 12 * self._gaps[number]
        known = np.concatenate([self._pasts[number], state])
        self._pasts[number] = known[rows:]
        taps = [known[i * gap : i * gap + rows] for i in range(3)]
        present = taps[2 if self._weights.shape.causal else 1]
        # Only the first few channels pass between pitch classes, which is the costly direction.
        mixed = present[:, : len(block.mixing) // 12].reshape(rows // 12, -1) @ block.mixing
        mixed += block.bias
        hidden = mixed.reshape(state.shape)
        for tap, matrix in zip(taps, block.taps, strict=True):
            hidden += tap @ matrix
        result: Floats = np.maximum(hidden, 0, out=hidden) @ block.out
        result += present
        return result


def run(weights: Weights, frames: Floats) -> Floats:
    """The outputs for every frame of a piece, with silence before and after it."""
    stream = Stream(weights)
    length = len(frames) + stream.delay
    padded = np.pad(frames, ((0, stream.delay + length % weights.shape.stride), (0, 0)))
    size = _STEPS_AT_ONCE * weights.shape.stride
    parts = [stream.push(padded[first : first + size]) for first in range(0, len(padded), size)]
    return np.concatenate(parts)[stream.delay : length]
