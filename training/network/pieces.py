"""Labelled pieces, as the network's inputs and targets."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordfit.arrays import Floats
from chordfit.neural.inputs import compressed, live_inputs, whole_inputs
from chordfit.neural.repeats import PastRepeats
from training import billboard
from training.network import clips
from training.network.targets import frame_targets, repair_tuning


class Piece(NamedTuple):
    inputs: NDArray[np.float16]  # (rows, 48)
    targets: NDArray[np.int8]  # (rows, 3)


def network_inputs(bass: Floats, chroma: Floats, *, live: bool) -> Floats:
    own = compressed(bass, chroma)
    return live_inputs(own, PastRepeats()) if live else whole_inputs(own)


def song_piece(name: str, *, live: bool) -> Piece:
    """A Billboard song with two rows a frame, so that it can be played at any tempo."""
    song = billboard.load_song(name, step=1)
    inputs = np.empty((len(song.chroma), 48), np.float16)
    for phase in (0, 1):
        inputs[phase::2] = network_inputs(song.bass[phase::2], song.chroma[phase::2], live=live)
    targets = frame_targets(song.intervals, song.labels, song.times)
    return Piece(inputs, repair_tuning(targets, song.chroma))


def clip_pieces(shards: range, cache: Path, *, live: bool) -> list[Piece]:
    return [
        Piece(network_inputs(chroma[..., 0], chroma[..., 1], live=live).astype(np.float16), targets)
        for number in shards
        for _, (chroma, targets) in clips.shard(number, cache)
    ]
