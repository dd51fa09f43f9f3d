"""The pitch class profile of Zhang and Lash (2008): FFT bins grouped by pitch class."""

import numpy as np

from chordfit.arrays import Complexes, Floats
from chordfit.chroma.front_end import FrontEnd
from chordfit.chroma.tuning import peak_phasors

_SAMPLE_RATE = 8000
_WINDOW = 1600  # 0.2 s, so a bin is 5 Hz wide
_LOWEST_NOTE, _HIGHEST_NOTE = 36, 91  # C2 (65.41 Hz) and G6 (1568 Hz)
_BINS = np.arange(12, 334)  # those notes, at any tuning
_PITCHES = 69 + 12 * np.log2(_BINS * _SAMPLE_RATE / _WINDOW / 440)
_FINE = _PITCHES > 54  # lower down, a bin is too wide to tell the tuning
_HANN = np.hanning(_WINDOW + 1)[:-1].astype(np.float32)


class Pcp(FrontEnd):
    name = "pcp"
    sample_rate = _SAMPLE_RATE
    highest_frequency = 1670.0
    window = _WINDOW
    hop = _WINDOW // 2

    def spectra(self, samples: Floats) -> Floats:
        return np.abs(np.fft.rfft(self.frames(samples) * _HANN, norm="forward")[:, _BINS])

    def tuning_phasors(self, spectra: Floats) -> Complexes:
        return peak_phasors(spectra[:, _FINE], _PITCHES[_FINE])

    def fold(self, spectra: Floats, tuning: float) -> tuple[Floats, None]:
        notes = np.round(_PITCHES - tuning).astype(int)
        in_range = (notes >= _LOWEST_NOTE) & (notes <= _HIGHEST_NOTE)
        grouping = np.eye(12, dtype=np.float32)[notes % 12] * in_range[:, None]
        return np.square(spectra) @ grouping, None
