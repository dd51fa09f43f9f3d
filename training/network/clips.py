"""Rendered clips, made once and kept as chroma."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

CLIPS_A_SHARD = {"song": 30, "pop909": 16, "phrase": 26, "rare": 10, "single": 8, "no_chord": 10}

Example = tuple[NDArray[np.float32], NDArray[np.int8]]


def shard(number: int, cache: Path) -> Iterator[tuple[str, Example]]:
    """A hundred clips with their kinds: bass and treble chroma (frames, 12, 2), and targets."""
    seeds = [
        (kind, number * count + i) for kind, count in CLIPS_A_SHARD.items() for i in range(count)
    ]
    path = cache / f"clips-{number:03}.npz"
    if not path.exists():
        from training.network.rendered import example

        chroma, targets = zip(*(example(kind, seed) for kind, seed in seeds), strict=True)
        cache.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".part.npz")
        np.savez(partial, chroma=np.array(chroma, np.float16), targets=targets)
        partial.replace(path)
    with np.load(path) as stored:
        examples = zip(stored["chroma"].astype(np.float32), stored["targets"], strict=True)
    return zip((kind for kind, _ in seeds), examples, strict=True)
