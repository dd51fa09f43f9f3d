"""From notes to a recording: instruments, singers, a room and a microphone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import soxr
from scipy.signal import butter, oaconvolve, sosfilt

from chordfit.arrays import Floats
from chordfit.chroma.nnls import SAMPLE_RATE
from training import render, sampler
from training.network import real_singer, singer, synthesiser, unpitched
from training.network.progressions import Random, Span
from training.render import DRUMS, Event, Note, note_events

SECONDS = 30
LENGTH = SECONDS * SAMPLE_RATE
SOUNDFONTS = ("fluid", "fluid", "fluid", "musescore", "musescore", "musescore", "opl3")
OVERDRIVEN = (29, 30)
# The General MIDI programs that each instrument may stand in for, and how often.
_STAND_INS = {
    "piano": ((0, 1), 0.35),
    "steel guitar": ((24, 25), 0.6),
    "electric guitar": ((26, 27, 28, *OVERDRIVEN), 0.65),
    "bass": ((33, 34), 0.5),
    "synthesiser": ((2, 4, 5, 11, 16, 38, 39, 88, 89, 90), 0.45),
}


class Clip(NamedTuple):
    """Audio at the front end's rate, and its chords."""

    samples: Floats
    spans: list[Span]
    bass_known: bool = True
    """Whether the lowest note is the one that the labels give."""


def _stand_in(program: int, random: Random) -> str | None:
    fitting = ((name, odds) for name, (fits, odds) in _STAND_INS.items() if program in fits)
    return next((name for name, odds in fitting if random.random() < odds), None)


def _at(samples: Floats, decibels: float) -> Floats:
    return np.asarray(samples * np.float32(10 ** (decibels / 20) / (samples.std() + 1e-9)))


def perform(
    notes: Sequence[Note],
    programs: dict[int, int],
    random: Random,
    *,
    sung: Sequence[Note] = (),
    real_singers: float = 0,
    events: Sequence[Event] = (),
) -> Floats:
    """The notes on General MIDI programs by channel, with a singer over them.

    `real_singers` is the chance that a real one sings instead, with a tune of their own.
    """
    notes = [n._replace(start=max(n.start, 0)) for n in notes if n.end > 0 and n.start < SECONDS]
    audio, synthesised = np.zeros(LENGTH, np.float32), {note.channel for note in notes}
    for channel in sorted(synthesised - {DRUMS}):
        program = programs.get(channel, 0)
        if instrument := _stand_in(program, random):
            synthesised.remove(channel)
            own = [note for note in notes if note.channel == channel]
            if instrument == "synthesiser":
                part = synthesiser.play(own, 2 * LENGTH, 2 * SAMPLE_RATE, random)
            else:
                part = sampler.play(own, instrument, 2 * LENGTH, 2 * SAMPLE_RATE, random)
            if program in OVERDRIVEN:
                part = sampler.overdriven(part, random.uniform(1, 8), 2 * SAMPLE_RATE)
            audio += _at(soxr.resample(part, 2, 1), random.uniform(-4, 2))
    if synthesised:
        played = note_events((note for note in notes if note.channel in synthesised), programs)
        played += [Event(0, "set_tuning", (ch, random.normal(0, 0.04))) for ch in synthesised]
        rest = render.render([*played, *events], str(random.choice(SOUNDFONTS)), duration=SECONDS)
        rest = soxr.resample(rest, render.SAMPLE_RATE, SAMPLE_RATE)
        audio += _at(rest, 10 * np.log10(len(synthesised)) - 2)
    audio = _at(audio, 0)
    if sung := [note for note in sung if note.end > 0 and note.start < SECONDS]:
        real = random.random() < real_singers
        voices = (singer.sing(sung, LENGTH, SAMPLE_RATE, 0, random) for _ in range(2))
        voice = real_singer.sing_over(notes, LENGTH, random) if real else next(voices)
        if not real and random.random() < 0.2:
            voice += 0.7 * next(voices)
        audio += _at(voice, random.uniform(-6, 8))
    return audio


def record(samples: Floats, random: Random) -> Floats:
    """What a room, a microphone and an amplifier do to a sound."""
    samples = _at(samples, 0)
    if random.random() < 0.15:
        samples = np.tanh(samples * random.uniform(0.2, 1))
    if random.random() < 0.8:
        seconds = np.arange(2 * SAMPLE_RATE) / SAMPLE_RATE
        decay = 2 ** random.uniform(-2.5, 1.2)
        room = random.standard_normal(len(seconds)) * 1e-3 ** (seconds / decay)
        room *= random.uniform(0.1, 1.2) / np.linalg.norm(room)
        room[0] = 1
        samples = oaconvolve(samples, room.astype(np.float32))[: len(samples)]
    if random.random() < 0.4:
        samples = unpitched.coloured(samples, random)
    if random.random() < 0.2:  # a telephone, or an old record
        cutoff = random.uniform(80, 300)
        samples = sosfilt(butter(4, cutoff, "high", fs=SAMPLE_RATE, output="sos"), samples)
    samples = _at(samples, 0)
    if random.random() < 0.7:
        samples += _at(unpitched.noise(LENGTH, SAMPLE_RATE, random), random.uniform(-50, -10))
    if random.random() < 0.12:
        samples += _at(unpitched.hum(LENGTH, SAMPLE_RATE, random), random.uniform(-42, -15))
    return samples.astype(np.float32)
