"""A synthesiser, from a bare sine to a bright pad: soundfonts have little that is so pure."""

from collections.abc import Sequence

import numpy as np

from chordfit.arrays import Floats
from chordfit.chroma.tuning import to_hertz
from training.render import Note

_PARTIALS = np.arange(1, 13)
_RELEASE_SECONDS = 0.02
_TABLE = 2048  # samples of one period


def play(notes: Sequence[Note], length: int, rate: int, random: np.random.Generator) -> Floats:
    """All the notes in one random timbre."""
    levels = _PARTIALS ** -random.uniform(1, 4) * (2 ** random.uniform(0, 3.6) >= _PARTIALS)
    levels[1::2] *= random.choice((1, 1, 0.1))
    waves = levels[:, None] * np.sin(2 * np.pi * _PARTIALS[:, None] * np.arange(_TABLE) / _TABLE)
    attack, decay = 2 ** random.uniform(-8, -3), random.choice((0, 1)) * random.uniform(0, 2)
    audio = np.zeros(length, np.float32)
    for start, end, pitch, velocity, _ in notes:
        first, hertz = round(start * rate), to_hertz(pitch - 69)
        time = np.arange(min(round((end + _RELEASE_SECONDS) * rate), length) - first) / rate
        period = waves[hertz * _PARTIALS < rate / 2].sum(axis=0)
        envelope = np.minimum(np.minimum(time / attack, time[::-1] / _RELEASE_SECONDS), 1)
        tone = period[(time * hertz * _TABLE).astype(int) % _TABLE]
        audio[first : first + len(time)] += velocity * envelope * np.exp(-decay * time) * tone
    return audio
