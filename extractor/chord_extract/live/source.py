"""What every source of live audio provides, and a file that stands in for one."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from chord_extract.audio import open_audio

BLOCK_SECONDS = 0.01


@dataclass
class Source:
    name: str
    sample_rate: float
    blocks: Iterator[Any]
    """Floats of shape (channels, samples). Taking the next one waits until it has been played."""
    warnings: list[str] = field(default_factory=list)
    """Filled as the blocks are taken."""


@contextmanager
def open_recording(path: Path) -> Iterator[Source]:
    """An audio file, at the pace at which it would be played."""
    warnings: list[str] = []

    def blocks() -> Iterator[Any]:
        step, due = round(audio.sample_rate * BLOCK_SECONDS), time.monotonic()
        for decoded in audio:
            for first in range(0, decoded.shape[1], step):
                block = decoded[:, first : first + step]
                due += block.shape[1] / audio.sample_rate
                time.sleep(max(0, due - time.monotonic()))
                yield as_floats(block)
        warnings.extend(audio.warnings)

    with open_audio(path) as audio:
        yield Source(str(path), audio.sample_rate, blocks(), warnings)


def as_floats(samples: Any) -> Any:
    """Full scale becomes 1."""
    if samples.dtype.kind == "f":
        return samples
    half = 2.0 ** (8 * samples.itemsize - 1)
    return samples / half - (samples.dtype.kind == "u")
