"""McGill Billboard (Burgoyne, Wild and Fujinaga 2011): NNLS chroma and chord labels, no audio."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from chordfit.chroma.front_end import Chromagram
from training import data_folder

SPLITS = ("train", "valid", "test")
STORED_PERIOD = 2048 / 44100
FIRST_CENTRE = 4  # the first stored window is centred this many stored frames into the audio
STORED_SCALE = 48


@dataclass(frozen=True)
class Song:
    """One song. Frame k is centred at `k * period` seconds, and bin 0 is C."""

    name: str
    chroma: NDArray[np.float32]  # (frames, 12)
    bass: NDArray[np.float32]  # (frames, 12)
    period: float
    intervals: NDArray[np.float64]  # (segments, 2), seconds
    labels: list[str]

    @property
    def times(self) -> NDArray[np.float64]:
        """The centre of each frame, in seconds."""
        return np.arange(len(self.chroma), dtype=np.float64) * self.period

    @property
    def chromagram(self) -> Chromagram:
        """The set keeps no levels, so only a frame with no chroma at all counts as silent."""
        return Chromagram(self.chroma, self.bass, self.chroma.sum(axis=1) == 0, self.times)

    def frame_labels(self) -> list[str]:
        """The label at the centre of each frame; N outside the annotation."""
        labels = [*self.labels, "N"]
        return [labels[i] for i in np.searchsorted(self.intervals[:, 1], self.times, "right")]


def read_lab(path: Path) -> tuple[NDArray[np.float64], list[str]]:
    """The intervals and labels of one of the data folder's .lab files."""
    rows = [line.split() for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]
    intervals = np.array([row[:2] for row in rows], dtype=np.float64).round(6)
    return intervals, [row[2] for row in rows]


def names(split: str) -> list[str]:
    """The songs of `train`, `valid` or `test`."""
    with (data_folder("billboard") / "index.csv").open(encoding="utf-8", newline="") as index:
        return [row["id"] for row in csv.DictReader(index) if row["split"] == split]


def load_song(name: str, *, step: int = 2) -> Song:
    """One song at every `step`-th stored frame: 2 is the rate of the `nnls` front end."""
    folder = data_folder("billboard")
    with np.load(folder / f"{name}.npz") as archive:
        stored = archive["chroma"]
    stored = np.pad(stored, ((FIRST_CENTRE, FIRST_CENTRE), (0, 0)), mode="edge")[::step]
    values = np.square(stored.astype(np.float32) / np.float32(STORED_SCALE))
    bass, chroma = (np.roll(half, -3, axis=1) for half in np.hsplit(values, 2))  # A first to C
    return Song(name, chroma, bass, step * STORED_PERIOD, *read_lab(folder / f"{name}.lab"))


def load(split: str, *, step: int = 2) -> list[Song]:
    """Every song of a split."""
    return [load_song(name, step=step) for name in names(split)]
