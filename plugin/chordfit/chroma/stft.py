"""Chroma from the short-time Fourier transform (Müller 2015), through librosa."""

from functools import cache

import numpy as np

from chordfit.arrays import Floats
from chordfit.chroma.librosa_base import SAMPLE_RATE, WINDOW, LibrosaChroma, magnitudes
from chordfit.librosa_loading import load_librosa


class Stft(LibrosaChroma):
    name = "stft"
    tunings = tuple(cents / 100 for cents in range(-50, 51, 10))
    usual_compression = 0.1

    def chromas(self, samples: Floats) -> list[Floats]:
        energy = self.compressed(np.square(magnitudes(samples)))
        return [_filters(tuning) @ energy for tuning in self.tunings]


@cache
def _filters(tuning: float) -> Floats:
    """What `librosa.feature.chroma_stft` multiplies by, and would build anew on every call."""
    librosa = load_librosa()

    return librosa.filters.chroma(sr=SAMPLE_RATE, n_fft=WINDOW, tuning=tuning)
