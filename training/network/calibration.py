"""Temperature scaling (Guo et al. 2017), so that the probabilities can be taken at their word."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import minimize_scalar

from chordfit.neural import layers
from chordfit.neural.naming import chord_logits, softmax
from training.network.pieces import song_piece
from training.network.targets import ANY_QUALITY, NO_CHORD, UNKNOWN


def best_temperature(weights: layers.Weights, songs: Iterable[str]) -> float:
    """The divisor of the logits that makes these songs' labels most likely."""
    pieces = [song_piece(song, live=weights.shape.causal) for song in songs]
    outputs = [layers.run(weights, piece.inputs[::2].astype(np.float32)) for piece in pieces]
    root, quality, _ = np.concatenate([piece.targets[::2] for piece in pieces]).T.astype(int)
    named = ~np.isin(quality, (ANY_QUALITY, UNKNOWN))
    logits = chord_logits(np.concatenate(outputs)[named])
    truth = np.where(quality == NO_CHORD, -1, 12 * quality + root)[named]

    def surprise(temperature: float) -> float:
        return float(-np.log(softmax(logits / temperature)[np.arange(len(truth)), truth]).mean())

    return round(float(minimize_scalar(surprise, bounds=(0.5, 2), options={"xatol": 1e-3}).x), 2)
