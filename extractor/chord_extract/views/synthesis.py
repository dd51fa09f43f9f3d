"""A plain keyboard sound for MIDI notes, which browsers cannot play by themselves."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from chord_extract.midi.notes import Performance
from chordfit.arrays import Floats

SAMPLE_RATE = 22050

_LONGEST = 6 * SAMPLE_RATE
_RELEASE = np.linspace(1, 0, SAMPLE_RATE // 20, dtype=np.float32)
_HARMONICS = 5


def synthesise(performance: Performance) -> Iterator[Floats]:
    """Mono blocks that last as long as the performance. Drums are left out."""
    notes = performance.notes[~performance.notes["drum"]]
    starts = np.round(notes["start"] * SAMPLE_RATE).astype(int)
    held = np.round((notes["end"] - notes["start"]) * SAMPLE_RATE).astype(int)
    lengths = np.minimum(held + len(_RELEASE), _LONGEST)
    levels = (notes["velocity"] / max(1, notes["velocity"].max(initial=0))) ** 1.5
    total = round(performance.duration * SAMPLE_RATE)
    mix = np.zeros(2 * _LONGEST, np.float32)  # this block, and what rings on into the next
    for at in range(0, total, _LONGEST):
        for note in range(*np.searchsorted(starts, [at, at + _LONGEST])):
            sound = _tone(int(notes["pitch"][note]))[: lengths[note]] * np.float32(levels[note])
            sound[-len(_RELEASE) :] *= _RELEASE
            mix[starts[note] - at :][: len(sound)] += sound
        yield np.tanh(mix[: min(_LONGEST, total - at)])
        mix[:_LONGEST], mix[_LONGEST:] = mix[_LONGEST:], 0


@cache
def _tone(pitch: int) -> Floats:
    """Harmonics that die away, the higher ones sooner."""
    time = np.arange(_LONGEST, dtype=np.float32) / SAMPLE_RATE
    cycles = (np.arange(_LONGEST) * 440 * 2 ** ((pitch - 69) / 12) / SAMPLE_RATE) % 1
    angle = (2 * np.pi * cycles).astype(np.float32)
    highest = min(_HARMONICS, int(0.5 / cycles[1]))
    tone = np.zeros(_LONGEST, np.float32)
    for k in range(1, highest + 1):
        tone += 0.12 / k**1.5 * np.exp(-0.6 * k * time) * np.sin(k * angle)
    return tone * np.minimum(1, time / 0.004)
