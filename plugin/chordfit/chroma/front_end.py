"""What a front end provides, and the chromagram that recognizers get from it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chordfit.arrays import Booleans, Complexes, Floats
from chordfit.parameters import Parameter, Settings


@dataclass(frozen=True)
class Chromagram:
    """Successive frames of a piece."""

    chroma: Floats
    """(frames, 12), from C."""
    bass: Floats | None
    """The same for the bass, where the front end gives it."""
    silent: Booleans
    """Frames that the energy gate makes "no chord", whatever the recognizer says."""
    times: Floats
    """The centre of each frame, in seconds."""
    beats: Floats | None = None
    """The beat times of the whole piece, where the caller gave them."""

    def __len__(self) -> int:
        return len(self.chroma)

    def __getitem__(self, frames: slice) -> "Chromagram":
        bass = None if self.bass is None else self.bass[frames]
        return Chromagram(
            self.chroma[frames], bass, self.silent[frames], self.times[frames], self.beats
        )

    @staticmethod
    def join(parts: Sequence["Chromagram"]) -> "Chromagram":
        basses = [part.bass for part in parts if part.bass is not None]
        return Chromagram(
            np.concatenate([part.chroma for part in parts]),
            np.concatenate(basses) if basses else None,
            np.concatenate([part.silent for part in parts]),
            np.concatenate([part.times for part in parts]),
            parts[0].beats,
        )


class FrontEnd(ABC):
    """Works in two steps, because tuning is known only once much has been heard.

    `spectra` reduces audio to short rows that do not depend on tuning; they are kept.
    `fold` turns rows into chroma for a given tuning. Neither keeps any state.
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    has_bass: ClassVar[bool] = False

    sample_rate: float
    highest_frequency: float
    """Resampling keeps the audio exact up to here, in Hz; above, it may fade and alias."""
    window: int
    """Samples that one frame depends on. Frame k is centred on sample `k * hop`."""
    hop: int
    batch: int = 64
    """Frames that `spectra` gets at a time, when not live."""
    context: int = 0
    """Rows on each side that `fold` needs for a frame."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @property
    def frame_rate(self) -> float:
        return self.sample_rate / self.hop

    def frames(self, samples: Floats) -> Floats:
        """A view of shape (frames, window) on the argument of `spectra`."""
        return sliding_window_view(samples, self.window)[:: self.hop]

    @abstractmethod
    def spectra(self, samples: Floats) -> Floats:
        """One row a frame, from `(frames - 1) * hop + window` mono float32 samples."""

    @abstractmethod
    def tuning_phasors(self, spectra: Floats) -> Complexes:
        """For each row, `weight * exp(2j * pi * semitones above A = 440 Hz)`."""

    @abstractmethod
    def fold(self, spectra: Floats, tuning: float) -> tuple[Floats, Floats | None]:
        """Chroma and bass chroma, each (frames, 12) from C, at -0.5 <= tuning <= 0.5 semitones."""
