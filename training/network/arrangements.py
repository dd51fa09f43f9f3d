"""Notes that play a chord sequence: accompaniment, bass, melody and drums."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from chordfit.theory.chords import parse_chord
from training.network.progressions import Span
from training.network.voicings import PIANO_STYLES, at_or_above, guitar_voicing, piano_voicing
from training.render import DRUMS, Event, Note

Random = np.random.Generator

CHORDS, PAD, BASS, MELODY = range(4)  # MIDI channels
GUITARS = (24, 24, 25, 25, 25, 26, 27, 27, 29)  # General MIDI programs
KEYBOARDS = (0, 0, 0, 0, 1, 2, 4, 5, 6, 11, 16, 19, 21, 46, 48, 61, 89)
PADS = (16, 18, 48, 49, 50, 52, 61, 88, 89, 90)
BASSES = (32, 33, 34, 35, 38, 39)
LEADS = (52, 53, 53, 54, 85, 40, 41, 56, 60, 65, 66, 71, 73, 80)
STEPS = 8  # of a rhythm


def pitch_classes(label: str) -> tuple[list[int], int]:
    """A label's tones, root first, and its bass."""
    chord = parse_chord(label)
    tones, fifth = list(chord.pitch_classes), (chord.root + 7) % 12
    if len(tones) > 4 and chord.bass != 7:
        tones = [tone for tone in tones if tone != fifth]
    return tones, (chord.root + chord.bass) % 12


def _grid(span: Span, step: float) -> list[float]:
    count = max(1, round((span.end - span.start) / step))
    return [span.start + (span.end - span.start) * i / count for i in range(count)]


def _velocity(level: float, random: Random) -> int:
    return int(np.clip(level + random.normal(0, 9), 25, 127))


def accompaniment(
    spans: list[Span], step: float, random: Random, *, voicing: str, pattern: str, channel: int
) -> Iterator[Note]:
    """Chords that are `held`, `strummed`, `picked`, or `alternating` with their bass.

    `voicing` is `piano`, or a style of `guitar_voicing`.
    """
    guitar = voicing != "piano"
    style = str(random.choice(PIANO_STYLES))
    rhythm = random.random(STEPS) < random.uniform(0.3, 0.9)
    order = random.integers(0, 6, STEPS) if random.random() < 0.5 else np.arange(STEPS)
    spread = random.uniform(0.003, 0.03) if guitar else random.uniform(0, 0.005)
    ring = 1.0 if pattern == "held" or random.random() < 0.65 else random.uniform(0.25, 0.9)
    overhang = random.uniform(0, 0.25) * (random.random() < 0.3)  # a late pedal, an open string
    level, rocking = random.uniform(55, 100), random.random() < 0.5
    voicings: dict[str, list[int]] = {}
    for span in spans:
        if span.label not in voicings or random.random() < 0.15:
            tones, bass = pitch_classes(span.label)
            if len(tones) == 4 and random.random() < 0.6:  # a ninth chord gets its fifth back
                tones = list(parse_chord(span.label).pitch_classes)
            voicings[span.label] = (
                guitar_voicing(tones, bass, random, voicing)
                if guitar
                else piano_voicing(tones, bass, random, style=style)
            )
        pitches, grid = voicings[span.label], _grid(span, step)
        if pattern == "picked" and len(grid) >= len(pitches) - 2:
            first = [[pitches[0], pitches[-1]], *([pitch] for pitch in pitches[1:-1])]
            later = [[pitches[order[i % STEPS] % len(pitches)]] for i in range(len(grid))]
            strokes = list(zip(grid, first + later, strict=False))
        elif pattern == "alternating" and len(grid) > 2:
            fifths = [p for p in (pitches[0] - 5, pitches[0] + 7) if p >= 40 and rocking]
            other = [p for p in fifths if p % 12 in pitch_classes(span.label)[0]][:1] or pitches[:1]
            turns = pitches[:1], pitches[1:], other, pitches[1:]
            strokes = [(time, turns[i % 4]) for i, time in enumerate(grid[::2])]
        elif pattern == "held":
            strokes = [(span.start, pitches)]
        else:
            upward = pitches[:0:-1][:4] if guitar else pitches[1:]
            strokes = [
                (time, upward if i % 2 else pitches)
                for i, time in enumerate(grid)
                if i == 0 or rhythm[i % STEPS]
            ]
        for i, (time, struck) in enumerate(strokes):
            for string, pitch in enumerate(struck):
                end = next((t for t, again in strokes[i + 1 :] if pitch in again), span.end)
                start = time + string * spread
                end = start + ring * (end - start) + overhang * (end == span.end)
                yield Note(start, end, pitch, _velocity(level, random), channel)


def bass_line(spans: list[Span], step: float, random: Random) -> Iterator[Note]:
    """The bass note on each change, then chord tones and approaches to the next."""
    wander, floor = random.uniform(0, 0.6), int(random.integers(28, 35))
    pace, level = step * random.choice((1, 2, 2, 4)), random.uniform(70, 115)
    for span, following in zip(spans, [*spans[1:], spans[-1]], strict=True):
        tones, bass = pitch_classes(span.label)
        grid = _grid(span, pace)
        for time, end in zip(grid, [*grid[1:], span.end], strict=True):
            tone = bass
            if time > span.start and random.random() < wander:
                approach = pitch_classes(following.label)[1] + random.choice((-2, -1, 2))
                tone = int(approach if end == span.end else random.choice(tones))
            yield Note(time, end - 0.02, at_or_above(tone, floor), _velocity(level, random), BASS)


def scale_of(spans: list[Span]) -> set[int]:
    """The major scale that holds most of the chords' notes."""
    weight = np.zeros(12)
    for span in spans:
        weight[pitch_classes(span.label)[0]] += span.end - span.start
    scales = (np.arange(12)[:, None] + (0, 2, 4, 5, 7, 9, 11)) % 12
    return set(scales[weight[scales].sum(axis=1).argmax()].tolist())


def melody(spans: list[Span], step: float, random: Random) -> Iterator[Note]:
    """Phrases that move mostly by step through the key, with long notes mostly on chord tones."""
    scale, centre = scale_of(spans), int(random.integers(55, 74))
    pitch, time, level = centre, spans[0].start, random.uniform(70, 120)
    for span in spans:
        tones = pitch_classes(span.label)[0]
        time = max(time, span.start)
        while time < span.end:
            length = step * random.choice((1, 1, 1, 2, 2, 3, 4, 6))
            if random.random() < 0.12:
                time += step * random.integers(2, 10)
                continue
            near = np.arange(pitch - 7, pitch + 8)
            passing = 0.8 if length < 2.5 * step else 0.3
            odds = np.array([1 if p % 12 in tones else passing * (p % 12 in scale) for p in near])
            odds = odds * np.exp(-np.abs(near - pitch) / 2.5 - ((near - centre) / 7) ** 2)
            pitch = int(random.choice(near, p=odds / odds.sum()))
            yield Note(time, time + 0.95 * length, pitch, _velocity(level, random), MELODY)
            time += length


def top_line(notes: list[Note]) -> list[Note]:
    """The notes from middle C up that start above all others, as a melody."""
    starts, ends, pitches = np.reshape([note[:3] for note in notes], (-1, 3)).T
    sounding = (starts <= starts[:, None] + 0.03) & (ends > starts[:, None] + 0.03)
    sounding &= starts > starts[:, None] - 0.4  # the pedal holds older notes
    highest = np.maximum((sounding * pitches).max(axis=1, initial=0), 60)
    line = [note for note, top in zip(notes, highest, strict=True) if note.pitch >= top]
    return [
        note._replace(end=min(note.end, following.start), channel=MELODY)
        for note, following in pairwise(line)
    ]


def vibrato(duration: float, random: Random) -> Iterator[Event]:
    """A singer's wavering and drifting pitch, on the melody's channel."""
    times = np.arange(0, duration, 0.03)
    knots = np.arange(0, duration + 1, 0.4)
    depth = np.interp(times, knots, random.uniform(0, random.uniform(0.1, 0.8), len(knots)))
    drift = np.interp(times, knots, random.normal(0, 0.13, len(knots)))
    semitones = drift + depth * np.sin(2 * np.pi * random.uniform(4.5, 6.5) * times)
    for time, bend in zip(times.tolist(), semitones.tolist(), strict=True):
        yield Event(time, "pitchbend", (MELODY, 8192 + round(4096 * bend)))


def drum_pattern(duration: float, step: float, random: Random) -> Iterator[Note]:
    """Kick, snare and cymbal, with some other percussion."""
    kick, snare = int(random.choice((35, 36))), int(random.choice((37, 38, 39, 40)))
    voices = {
        kick: (np.arange(STEPS) % 4 == 0) | (random.random(STEPS) < 0.15),
        snare: np.arange(STEPS) % 4 == 2,
        int(random.choice((42, 42, 44, 46, 51, 54, 70))): random.random(STEPS) < 0.85,
    }
    for extra in random.integers(41, 78, random.integers(0, 4)).tolist():
        voices[extra] = random.random(STEPS) < 0.2
    level = random.uniform(60, 115)
    for i, time in enumerate(np.arange(0, duration, step).tolist()):
        for pitch, hits in voices.items():
            if hits[i % STEPS]:
                yield Note(time, time + step, pitch, _velocity(level, random), DRUMS)
