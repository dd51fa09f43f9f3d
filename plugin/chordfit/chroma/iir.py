"""Chroma from a bank of elliptic filters, one a semitone (Müller 2015), through librosa."""

import numpy as np

from chordfit.arrays import Floats
from chordfit.chroma.librosa_base import HOP, SAMPLE_RATE, WINDOW, LibrosaChroma
from chordfit.librosa_loading import load_librosa


class Iir(LibrosaChroma):
    name = "iir"
    tunings = (-0.5, 0.0, 0.5)  # a filter passes 34 cents to each side, so these are enough
    usual_compression = 100.0
    margin = 24
    batch = 512  # librosa designs the filters anew on every call

    def chromas(self, samples: Floats) -> list[Floats]:
        in_tune, between = (self._chroma(samples, tuning) for tuning in (0.0, 0.5))
        return [np.roll(between, 1, axis=0), in_tune, between]

    def _chroma(self, samples: Floats, tuning: float) -> Floats:
        librosa = load_librosa()

        energy = librosa.iirt(
            samples, sr=SAMPLE_RATE, win_length=WINDOW, hop_length=HOP, center=False, tuning=tuning
        )
        return librosa.feature.chroma_cqt(C=self.compressed(energy), bins_per_octave=12, norm=None)
