"""Training audio that Billboard lacks: solo instruments, rare chords, and no music at all."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import soxr
from numpy.typing import NDArray
from scipy.signal import butter, oaconvolve, sosfilt

from chordfit.chroma import nnls
from training import billboard, data_folder, render
from training.network import arrangements as parts
from training.network import progressions, singer, unpitched
from training.network.progressions import Random, Span
from training.network.targets import NO_CHORD, UNKNOWN, frame_targets
from training.render import DRUMS, Event, Note, note_events

SOUNDFONTS = ("fluid", "fluid", "musescore", "musescore", "opl3")
SECONDS = 30
LENGTH = SECONDS * nnls.SAMPLE_RATE
PERIOD = nnls.HOP / nnls.SAMPLE_RATE
RINGING_FRAMES = 6  # after a chord is let go, it is neither that chord nor silence
UNRELIABLE_POP909 = ("518", "620")
APPLAUSE_PROGRAM = 126


class Clip(NamedTuple):
    """Audio at the front end's rate, and its chords."""

    samples: NDArray[np.float32]
    spans: list[Span]


def _synthesise(
    events: list[Event], random: Random, sung: Sequence[Note] = ()
) -> NDArray[np.float32]:
    tuning = random.uniform(-0.3, 0.3)
    detuned = [Event(0, "set_tuning", (ch, tuning + random.normal(0, 0.04))) for ch in range(4)]
    audio = render.render(events + detuned, str(random.choice(SOUNDFONTS)), duration=SECONDS)
    resampled: NDArray[np.float32] = soxr.resample(audio, render.SAMPLE_RATE, nnls.SAMPLE_RATE)
    if sung:
        voice = singer.sing(sung, len(resampled), nnls.SAMPLE_RATE, tuning, random)
        resampled += voice * resampled.std() * 10 ** (random.uniform(-4, 10) / 20)
    return resampled


def _band(spans: list[Span], step: float, random: Random, *, odds: float) -> list[Event]:
    """Bass, drums and a pad, each present with probability `odds`."""
    notes: list[Note] = []
    if random.random() < odds:
        notes += parts.bass_line(spans, step, random)
    if random.random() < odds:
        notes += parts.drum_pattern(SECONDS, step, random)
    if random.random() < odds / 2:
        notes += parts.accompaniment(
            spans, step, random, guitar=False, pattern="held", channel=parts.PAD
        )
    programs = {parts.BASS: random.choice(parts.BASSES), parts.PAD: random.choice(parts.PADS)}
    return note_events(notes, {DRUMS: 0, **programs})


def _play(
    spans: list[Span],
    random: Random,
    *,
    band: float,
    sung: float,
    held: float,
    guitars: float = 0.6,
) -> Clip:
    guitar, step = random.random() < guitars, random.uniform(0.13, 0.4)
    moving = str(random.choice(("strummed", "strummed", "picked", "alternating")))
    pattern = "held" if random.random() < held else moving
    notes = list(
        parts.accompaniment(
            spans, step, random, guitar=guitar, pattern=pattern, channel=parts.CHORDS
        )
    )
    programs = {parts.CHORDS: int(random.choice(parts.GUITARS if guitar else parts.KEYBOARDS))}
    events = _band(spans, step, random, odds=0.8) if random.random() < band else []
    melody = list(parts.melody(spans, step, random)) if random.random() < sung else []
    if melody and random.random() < 0.35:
        notes, melody = notes + melody, []
        programs[parts.MELODY] = int(random.choice(parts.LEADS))
        events += parts.vibrato(SECONDS, random)
    return Clip(_synthesise(note_events(notes, programs) + events, random, melody), spans)


def _excerpt(
    intervals: NDArray[np.float64], labels: list[str], random: Random
) -> tuple[list[Span], Callable[[float], float]]:
    """The chords of a random stretch at a random tempo, and the map from the song's time to its."""
    speed = float(np.exp(random.uniform(-0.35, 0.45)))
    first = random.uniform(0, max(intervals[-1, 1] - SECONDS * speed, 0))

    def warp(time: float) -> float:
        return float((time - first) / speed)

    spans = [
        Span(max(warp(start), 0), min(warp(end), SECONDS), label)
        for (start, end), label in zip(intervals, labels, strict=True)
    ]
    return [span for span in spans if span.end > span.start], warp


def _chords_only(spans: list[Span]) -> list[Span]:
    return [span for span in spans if span.label not in ("N", "X")]


@cache
def _training_songs() -> list[str]:
    return billboard.names("train")


def song_clip(random: Random) -> Clip:
    """The chords of a Billboard training song, on guitar or keys, alone, sung to or in a band."""
    spans: list[Span] = []
    while not spans:
        path = data_folder("billboard") / f"{random.choice(_training_songs())}.lab"
        spans = _chords_only(_excerpt(*billboard.read_lab(path), random)[0])
    if random.random() < 0.15:
        return _play(progressions.revoiced(spans, random), random, band=0, sung=0.4, held=0.1)
    return _play(spans, random, band=0.3, sung=0.6, held=0.1)


def phrase_clip(random: Random) -> Clip:
    """Stock phrases of jazz, or of classical harmony."""
    if random.random() < 0.6:
        spans = progressions.phrase_spans(random, SECONDS, progressions.COMMON_PRACTICE_PHRASES)
        return _play(spans, random, band=0, sung=0.6, held=0.35, guitars=0.15)
    spans = progressions.phrase_spans(
        random, SECONDS, progressions.JAZZ_PHRASES, tensions=random.uniform(0, 0.7)
    )
    return _play(spans, random, band=0.5, sung=0.5, held=0.15)


def rare_clip(random: Random) -> Clip:
    """A run of unrelated chords of every quality."""
    spans = progressions.random_spans(random, SECONDS, gaps=False)
    return _play(spans, random, band=0.2, sung=0.1, held=0.4)


def single_clip(random: Random) -> Clip:
    """Chords of every quality with silence between them."""
    spans = progressions.random_spans(random, SECONDS, gaps=True)
    return _play(spans, random, band=0, sung=0, held=0.75)


def pop909_clip(random: Random) -> Clip:
    """A piano arrangement with its melody, sometimes on another instrument or with a band."""
    songs = sorted(data_folder("pop909").glob("*.mid"))
    songs = [song for song in songs if song.stem not in UNRELIABLE_POP909]
    song = songs[random.integers(len(songs))]
    spans, warp = _excerpt(*billboard.read_lab(song.with_suffix(".lab")), random)
    program = int(random.choice((0, 0, 0, 0, 0, 1, 2, 4, 5, 24, 25, 27, 46)))
    events = [Event(0, "program_change", (parts.CHORDS, program, False))]
    for time, method, (_, *arguments) in render.midi_events(song):
        if method in ("noteon", "noteoff") and warp(time) < SECONDS and warp(time) > -2:
            events.append(Event(max(warp(time), 0), method, (parts.CHORDS, *arguments)))
    chords, step = _chords_only(spans), random.uniform(0.2, 0.35)
    if chords and random.random() < 0.3:
        events += _band(chords, step, random, odds=0.8)
    sung = list(parts.melody(chords, step, random)) if chords and random.random() < 0.3 else []
    return Clip(_synthesise(events, random, sung), spans)


def no_chord_clip(random: Random) -> Clip:
    """Speech, drums, applause or noise; sometimes two of them."""

    def drums() -> NDArray[np.float32]:
        notes = parts.drum_pattern(SECONDS, random.uniform(0.12, 0.35), random)
        return _synthesise(note_events(notes, {DRUMS: 0}), random)

    def crowd() -> NDArray[np.float32]:
        notes = [Note(0, SECONDS, int(random.integers(50, 72)))]
        return _synthesise(note_events(notes, {0: APPLAUSE_PROGRAM}), random)

    def source() -> NDArray[np.float32]:
        kind = random.choice(5, p=(0.5, 0.2, 0.05, 0.1, 0.15))
        if kind in (1, 2):
            samples = drums() if kind == 1 else crowd()
        else:
            make = {0: unpitched.speech, 3: unpitched.applause, 4: unpitched.noise}[kind]
            samples = make(LENGTH, nnls.SAMPLE_RATE, random)
        return samples / np.float32(samples.std() + 1e-9)

    samples = source()
    if random.random() < 0.25:
        samples += random.uniform(0.1, 1) * source()
    return Clip(samples, [Span(0, SECONDS, "N")])


def record(samples: NDArray[np.float32], random: Random) -> NDArray[np.float32]:
    """What a room, a microphone and an amplifier do to a sound."""
    samples = samples / np.float32(samples.std() + 1e-9)
    if random.random() < 0.15:
        samples = np.tanh(samples * random.uniform(0.2, 1))
    if random.random() < 0.75:
        seconds = np.arange(nnls.SAMPLE_RATE) / nnls.SAMPLE_RATE
        room = random.standard_normal(len(seconds)) * 1e-3 ** (seconds / random.uniform(0.15, 1.5))
        room *= random.uniform(0.1, 0.9) / np.linalg.norm(room)
        room[0] = 1
        samples = oaconvolve(samples, room.astype(np.float32))[: len(samples)]
    if random.random() < 0.5:
        samples = unpitched.coloured(samples, random)
    if random.random() < 0.25:  # a telephone, or an old record
        cutoff = random.uniform(90, 350)
        samples = sosfilt(butter(4, cutoff, "high", fs=nnls.SAMPLE_RATE, output="sos"), samples)
    if random.random() < 0.7:
        level = samples.std() * 10 ** (random.uniform(-50, -8) / 20)
        samples = samples + level * unpitched.noise(len(samples), nnls.SAMPLE_RATE, random)
    return samples.astype(np.float32)


KINDS: dict[str, Callable[[Random], Clip]] = {
    "song": song_clip,
    "pop909": pop909_clip,
    "phrase": phrase_clip,
    "rare": rare_clip,
    "single": single_clip,
    "no_chord": no_chord_clip,
}


def example(kind: str, seed: int) -> tuple[NDArray[np.float32], NDArray[np.int8]]:
    """A clip's bass and treble chroma (frames, 12, 2) and its targets (frames, 3)."""
    random = np.random.default_rng([list(KINDS).index(kind), seed])
    samples, spans = KINDS[kind](random)
    spectra = nnls.log_spectra(np.pad(record(samples, random), nnls.WINDOW // 2))
    tuning = float(np.angle(nnls.tuning_phasors(spectra).sum())) / (2 * np.pi)
    chroma, bass = nnls.nnls_chroma(spectra, tuning)
    intervals = np.array([span[:2] for span in spans]).reshape(-1, 2)
    times = np.arange(len(chroma), dtype=np.float64) * PERIOD
    targets = frame_targets(intervals, [span.label for span in spans], times)
    silent = targets[:, 1] == NO_CHORD
    ringing = np.convolve(~silent, np.ones(RINGING_FRAMES))[: len(silent)] > 0
    targets[silent & ringing, 1] = UNKNOWN
    return np.stack([bass, chroma], axis=-1), targets
