"""Labelled pieces, as the network's inputs and targets."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordfit.arrays import Floats
from chordfit.neural import layers
from chordfit.neural.inputs import compressed, live_inputs, whole_inputs
from chordfit.neural.naming import QUALITIES, TRIADS, pooling, softmax
from chordfit.neural.repeats import PastRepeats
from training import billboard
from training.network import clips
from training.network.targets import frame_targets, repair_tuning

TEACHER_SHARE = 0.6


class Piece(NamedTuple):
    inputs: NDArray[np.float16]  # (rows, 48)
    targets: NDArray[np.int8]  # (rows, 3)
    qualities: NDArray[np.float16]  # (rows, 13): their probabilities; all 0 where none is known


def _labelled(inputs: Floats, targets: NDArray[np.int8]) -> Piece:
    qualities = targets[:, 1:2] == np.arange(len(QUALITIES))
    return Piece(inputs.astype(np.float16), targets, qualities.astype(np.float16))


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
    return _labelled(inputs, repair_tuning(targets, song.chroma))


def softened(song: Piece, teacher: layers.Weights) -> NDArray[np.float16]:
    """The song's qualities, mixed with what the teacher hears on top of each labelled triad.

    Annotators differ on sevenths. Trained long on their labels, a network learns to tell the
    songs apart; a teacher that was trained briefly has not yet done so.
    """
    outputs = layers.run(teacher, song.inputs[::2].astype(np.float32))
    rows = np.arange(len(song.inputs))
    triads = pooling(QUALITIES, TRIADS)[:-1:12, :-1:12]
    labelled = song.qualities.astype(np.float32)
    heard = softmax(outputs[rows // 2, : len(QUALITIES), song.targets[:, 0]])
    heard *= labelled @ triads @ triads.T
    heard /= heard.sum(axis=1, keepdims=True) + 1e-30
    return ((1 - TEACHER_SHARE) * labelled + TEACHER_SHARE * heard).astype(np.float16)


def clip_pieces(shards: range, cache: Path, *, live: bool) -> list[Piece]:
    return [
        _labelled(network_inputs(chroma[..., 0], chroma[..., 1], live=live), targets)
        for number in shards
        for _, (chroma, targets) in clips.shard(number, cache)
    ]
