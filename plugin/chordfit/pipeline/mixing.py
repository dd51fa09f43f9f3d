"""From blocks of any size and any channels to mono chunks of one size."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from chordfit.arrays import Floats
from chordfit.errors import ChordfitError

MAX_CHANNELS = 64

_POLARITY_SECONDS = 5.0
_POLARITY_STRIDE = 31
_OPPOSED = -0.5  # a correlation that no ordinary stereo image reaches


class Mixer:
    """Later stages see the same chunks however the caller cut the audio, so they round alike."""

    def __init__(self, sample_rate: float, chunk: int) -> None:
        self.samples = 0
        """Samples taken so far, in each channel."""
        self._sample_rate = sample_rate
        self._chunk = chunk
        self._mixed = 0
        self._total = 0.0
        self._set_channels(1)

    def push(self, block: Any) -> Iterator[Floats]:
        interleaved = _interleaved(block)
        if not interleaved.size:
            return
        if interleaved.shape[1] != len(self._signs):
            if self.samples:
                raise ChordfitError(
                    f"a block has {interleaved.shape[1]} channels, "
                    f"but those before it had {len(self._signs)}"
                )
            self._set_channels(interleaved.shape[1])
        while len(interleaved):
            filled = self.samples - self._mixed
            part, interleaved = np.split(interleaved, [self._chunk - filled])
            _copy_as_float(part, self._buffer[filled : filled + len(part)])
            self.samples += len(part)
            if filled + len(part) == self._chunk:
                yield self.flush()

    def flush(self) -> Floats:
        """Mix whatever is waiting."""
        chunk = self._buffer[: self.samples - self._mixed]
        with np.errstate(all="ignore"):
            mono = chunk[:, 0].copy() if len(self._signs) == 1 else chunk @ self._weights(chunk)
            if not mono @ mono < 1e30:
                raise self._not_finite(chunk)
        self._mixed = self.samples
        # Take out a DC offset, which would sound as a step at both ends of the piece.
        self._total += float(mono @ self._ones[: len(mono)])
        mono -= np.float32(self._total / max(1, self._mixed))
        return mono

    def _set_channels(self, channels: int) -> None:
        self._buffer = np.empty((self._chunk, channels), np.float32)
        self._ones = np.ones(self._chunk, np.float32)
        self._signs = np.ones(channels, np.float32)
        self._covariance = np.zeros((channels, channels))

    def _weights(self, chunk: Floats) -> Floats:
        """The mean of the channels, with those inverted that would cancel the loudest."""
        if len(chunk):
            sample = np.array(chunk[::_POLARITY_STRIDE].T, order="C")
            sample -= sample.mean(axis=1, keepdims=True)
            self._covariance *= np.exp(-len(chunk) / self._sample_rate / _POLARITY_SECONDS)
            self._covariance += sample @ sample.T
        power = self._covariance.diagonal()
        loudest = power.argmax()
        correlation = self._covariance[loudest] / np.sqrt(power * power[loudest] + 1e-60)
        self._signs[correlation < _OPPOSED] = -self._signs[loudest]
        self._signs[correlation > 0] = self._signs[loudest]
        return self._signs / len(self._signs)

    def _not_finite(self, chunk: Floats) -> ChordfitError:
        first = int(np.argmax(~(np.abs(chunk) < 1e12).all(axis=1)))
        seconds = (self._mixed + first) / self._sample_rate
        return ChordfitError(
            f"the audio holds NaN, infinity or an absurdly large sample at {seconds:.2f} s"
        )


def _interleaved(block: Any) -> Any:
    """A view of shape (samples, channels)."""
    try:
        array = np.asarray(block)
    except ValueError as error:
        raise ChordfitError(f"a block must be an array of samples: {error}") from error
    if array.dtype.kind != "f" and array.dtype not in (np.int16, np.int32):
        raise ChordfitError(f"samples must be floats, int16 or int32, not {array.dtype}")
    if array.ndim not in (1, 2) or (array.ndim == 2 and len(array) > MAX_CHANNELS):
        raise ChordfitError(
            f"a block's shape must be (samples,) or (channels, samples), with {MAX_CHANNELS} "
            f"channels at most, not {array.shape}"
        )
    return np.atleast_2d(array).T


def _copy_as_float(samples: Any, target: Floats) -> None:
    with np.errstate(over="ignore"):
        target[:] = samples
    if samples.dtype.kind == "i":
        target *= np.float32(2.0 ** (1 - 8 * samples.itemsize))
