"""Other ways to play the same notes."""

from dataclasses import replace

import numpy as np

from chord_extract.midi.notes import Grid, Performance
from chordfit.arrays import Floats


def top_line(performance: Performance, octaves: int) -> Performance:
    """The melody alone: notes from middle C up that start above all others, moved by octaves."""
    notes = performance.notes
    just_after = notes["start"][:, None] + 0.03
    sounding = (notes["start"] <= just_after) & (notes["end"] > just_after)
    line = notes[notes["pitch"] >= np.maximum((sounding * notes["pitch"]).max(axis=1), 60)]
    line["end"][:-1] = np.minimum(line["end"][:-1], line["start"][1:])
    line["pitch"] = line["pitch"].astype(int) + 12 * octaves
    return replace(performance, notes=line)


def pedal(performance: Performance, changes: Floats) -> Performance:
    """Hold every note until the next change of chord, as the sustain pedal does."""
    notes = performance.notes.copy()
    lifts = np.append(changes, performance.duration)
    following = np.minimum(np.searchsorted(lifts, notes["start"] + 0.05), len(lifts) - 1)
    notes["end"] = np.maximum(notes["end"], np.minimum(lifts[following], notes["end"] + 4))
    return replace(performance, notes=notes)


def play(
    performance: Performance, stretch: float, looseness: float, rng: np.random.Generator
) -> Performance:
    """Change the tempo, and miss each note's time by about `looseness` seconds."""
    notes, grid = performance.notes.copy(), performance.grid
    duration = performance.duration * stretch
    error = rng.normal(0, looseness, (2, len(notes)))
    notes["start"] = np.clip(notes["start"] * stretch + error[0], 0, duration - 0.02)
    notes["end"] = np.clip(notes["end"] * stretch + 2 * error[1], notes["start"] + 0.02, duration)
    if grid is not None:
        grid = Grid(grid.seconds * stretch, grid.quarters, grid.metres)
    return Performance(notes[np.argsort(notes["start"], kind="stable")], duration, grid)
