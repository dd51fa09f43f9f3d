"""Adapts the shipped network to stored songs."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path

from chord_extract.learning.network.batches import source
from chord_extract.learning.network.fitting import Recipe, fit
from chord_extract.learning.network.model import Network
from chord_extract.learning.network.songs import StoredExamples
from chordfit.neural.weights import network_bytes
from chordfit.recognizers.network import shipped_weights

_RATE = 0.0007  # a higher one gains no more, and forgets more of other music
_EXCERPTS = 8
_DROPOUT = 0.1
_MOST_STEPS = 12000
_SHARE_A_SONG, _LARGEST_SHARE = 0.06, 0.9
_OVERCONFIDENCE = 0.35  # of a network that has seen its songs many times


def steps_for(songs: int) -> int:
    return min(_MOST_STEPS, 150 + 15 * songs)


def adapted(songs: Sequence[Path], on_step: Callable[[int], None]) -> bytes:
    """The contents of a model file. Its checkpoint lies beside the songs."""
    shipped = shipped_weights(False)
    network = Network(shipped.model.arrays, shipped.shape, _DROPOUT)
    start = network.arrays()
    run = hashlib.sha256(" ".join(song.name for song in songs).encode()).hexdigest()[:16]
    recipe = Recipe(steps_for(len(songs)), _RATE, weight_decay=0)
    sources = [source(StoredExamples(songs), _EXCERPTS)]
    for step, _ in fit(network, sources, recipe, songs[0].with_name(f"{run}.checkpoint")):
        on_step(step)
    # Few songs move the weights only part of the way, so that other music is not forgotten.
    share = min(_SHARE_A_SONG * len(songs), _LARGEST_SHARE)
    arrays = {name: start[name] + share * (a - start[name]) for name, a in network.arrays().items()}
    temperature = shipped.decoding.temperature * (1 + _OVERCONFIDENCE * share)
    # The bonus makes up for the shipped network's material, not for the user's.
    decoding = shipped.decoding._replace(
        temperature=temperature, rare=shipped.decoding.rare * (1 - share)
    )
    return network_bytes(arrays, shipped.shape, decoding)
