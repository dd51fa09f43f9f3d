"""librosa's constant-Q chroma (Müller 2015): seven octaves from C1, three bins a semitone."""

import numpy as np

from chordfit.arrays import Floats
from chordfit.chroma.librosa_base import HOP, SAMPLE_RATE, LibrosaChroma
from chordfit.librosa_loading import load_librosa

_BINS_PER_OCTAVE = 36


class LibrosaCqt(LibrosaChroma):
    name = "librosa-cqt"
    tunings = (-1 / 3, 0.0, 1 / 3)
    usual_compression = 0.0
    margin = 16
    batch = 256  # librosa designs the filters anew on every call

    def chromas(self, samples: Floats) -> list[Floats]:
        librosa = load_librosa()

        transform = librosa.cqt(
            samples,
            sr=SAMPLE_RATE,
            hop_length=HOP,
            n_bins=7 * _BINS_PER_OCTAVE,
            bins_per_octave=_BINS_PER_OCTAVE,
        )
        # librosa centres its first and last frames on the ends; they are no whole WINDOW.
        bins = self.compressed(np.abs(transform[:, 1:-1]))
        return [
            librosa.feature.chroma_cqt(C=np.roll(bins, -round(3 * tuning), axis=0), norm=None)
            for tuning in self.tunings
        ]
