"""Turns a piano arrangement and its chords into what band MIDI files are like.

The added parts follow the chords, so they also stray as players do: passing notes,
tensions, pushed changes and rests. Otherwise a model would learn to trust them blindly.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chord_extract.midi.notes import NOTE, Notes, Performance

Row = tuple[float, float, int, int, bool]
MAJOR_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
# The onsets of a bar's rhythm, in quarter notes.
RHYTHMS = (
    (0,),
    (0, 2),
    (0, 1, 2, 3),
    (0, 1.5, 2, 3.5),
    (0, 1.5, 3),
    (0, 0.75, 1.5, 2, 2.75, 3.5),
    (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5),
    (0, 0.5, 0.75, 1, 1.5, 1.75, 2, 2.5, 2.75, 3, 3.5, 3.75),
)
OFFBEAT_RHYTHMS = ((0.5, 1.5, 2.5, 3.5), (1, 3), tuple(np.arange(16) / 4))


class Harmony(NamedTuple):
    """One chord of the song, timed in seconds."""

    start: float
    end: float
    tones: tuple[int, ...]  # pitch classes, the root first
    bass: int


class Band:
    """Writes parts for one song."""

    def __init__(self, piano: Performance, chords: list[Harmony], rng: np.random.Generator) -> None:
        assert piano.grid is not None
        self.chords, self.rng = chords, rng
        self.beat = float(np.median(np.diff(piano.grid.seconds) / np.diff(piano.grid.quarters)))
        used = np.bincount(piano.notes["pitch"] % 12, minlength=12)
        scales = (np.arange(12)[:, None] + MAJOR_SCALE) % 12
        self.key = set(scales[used[scales].sum(axis=1).argmax()].tolist())

    def scale(self, chord: Harmony) -> list[int]:
        """The key's notes, with the chord's own in place of those that they alter."""
        altered = {(tone + by) % 12 for tone in set(chord.tones) - self.key for by in (-1, 1)}
        return sorted(self.key - altered | set(chord.tones))

    def pick(self, options: list[int] | tuple[int, ...]) -> int:
        """One of the options."""
        return options[int(self.rng.random() * len(options))]

    def hits(self, chord: Harmony, rhythm: tuple[float, ...]) -> list[tuple[float, float]]:
        """The start and end of each of a rhythm's notes during a chord."""
        bars = range(int((chord.end - chord.start) / self.beat / 4) + 1)
        starts = [chord.start + (4 * bar + at) * self.beat for bar in bars for at in rhythm]
        starts = [start for start in starts if start < chord.end - self.beat / 8]
        return list(zip(starts, [*starts[1:], chord.end], strict=False))

    def bass(self) -> list[Row]:
        """Roots in a rhythm, with other chord notes, scale notes and leading notes between."""
        rng, rows = self.rng, []
        rhythm = RHYTHMS[rng.integers(len(RHYTHMS))]
        floor, legato, busy = int(rng.integers(28, 36)), rng.uniform(0.5, 1), rng.uniform(0, 0.5)
        for chord, following in zip(self.chords, self.chords[1:] + self.chords[:1], strict=True):
            for number, (start, end) in enumerate(self.hits(chord, rhythm)):
                note = chord.bass
                if rng.random() < (busy if number else 0.03):
                    note = self.pick(self.pick_from(chord.tones, self.scale(chord), 0.4))
                    if number and end == chord.end and rng.random() < 0.5:
                        note = (following.bass + self.pick((-2, -1, 0, 1, 2))) % 12
                pitch = floor + (note - floor) % 12 + 12 * (rng.random() < busy / 3)
                rows.append((start, start + (end - start) * legato, pitch, 95, False))
        return rows

    def pick_from(self, tones: tuple[int, ...], scale: list[int], straying: float) -> list[int]:
        """The scale, with the chance `straying`, or else the chord's notes."""
        return scale if self.rng.random() < straying else list(tones)

    def comping(self) -> list[Row]:
        """A pad, a strummed guitar, power chords or an arpeggio."""
        rng, rows = self.rng, []
        rhythms = RHYTHMS[:1] * 4 + RHYTHMS + OFFBEAT_RHYTHMS
        rhythm = rhythms[rng.integers(len(rhythms))]
        power, broken = rng.random() < 0.15, len(rhythm) > 4 and rng.random() < 0.35
        floor = int(rng.integers(40, 48) if power else rng.integers(48, 68))
        legato = 1.0 if len(rhythm) < 3 else rng.uniform(0.3, 1.1)
        strum, colour = 0.012 * (rng.random() < 0.3), rng.uniform(0, 0.35)
        for before, chord in zip(self.chords[:1] + self.chords, self.chords, strict=False):
            # Now and then a part stays on the last chord while the bass moves on.
            voiced = before.tones if rng.random() < 0.1 else chord.tones
            tones = [voiced[0], voiced[-2 if len(voiced) > 3 else -1]] if power else list(voiced)
            if not power and rng.random() < colour:
                tension = (chord.tones[0] + self.pick((2, 2, 2, 5, 9))) % 12
                tones += [tension] if tension in self.scale(chord) else []
            pitches = sorted(floor + (tone - floor) % 12 for tone in tones)
            for number, (start, end) in enumerate(self.hits(chord, rhythm)):
                pushed = self.beat / 2 * (number == 0 and rng.random() < 0.1)
                sounded = [self.pick(pitches)] if broken else pitches
                if len(rhythm) > 1 and rng.random() < colour:
                    sounded = [*sounded[1:], floor + (self.pick(self.scale(chord)) - floor) % 12]
                for order, pitch in enumerate(sounded):
                    begin = start + order * strum - pushed
                    rows.append((begin, start + (end - start) * legato, pitch, 70, False))
        return rows

    def line(self) -> list[Row]:
        """A melody, riff or held string line, which often ignores the chord."""
        rng, rows = self.rng, []
        rhythms = RHYTHMS + OFFBEAT_RHYTHMS[-1:]
        rhythm = rhythms[rng.integers(len(rhythms))]
        pitch = centre = int(rng.integers(57, 82))
        doublings = (0, *[(), (), (12,), (0,), (-3,)][rng.integers(5)])
        straying = rng.uniform(0.6, 1)
        for chord in self.chords:
            scale = self.scale(chord)
            for start, end in self.hits(chord, rhythm):
                if rng.random() < 0.25:
                    continue
                allowed = self.pick_from(chord.tones, scale, straying)
                aim = (2 * pitch + centre) // 3
                near = [note for note in range(aim - 4, aim + 5) if note % 12 in allowed]
                pitch = self.pick(near or [aim]) - (rng.random() < 0.03)
                for by in doublings:
                    note = pitch + by - (by < 0 and (pitch + by) % 12 not in scale)
                    rows.append((start, end, note, 90, False))
        return rows

    def ostinato(self) -> list[Row]:
        """A figure of one to three notes that repeats whatever the chord."""
        figure = [60 + self.pick(sorted(self.key)) for _ in range(self.rng.integers(1, 4))]
        rhythm = RHYTHMS[self.rng.integers(len(RHYTHMS))]
        hits = [hit for chord in self.chords for hit in self.hits(chord, rhythm)]
        return [(*hit, figure[at % len(figure)], 70, False) for at, hit in enumerate(hits)]

    def ghost_notes(self) -> list[Row]:
        """Brief notes of any pitch: muted strings, slides and grace notes."""
        hits = [hit for chord in self.chords for hit in self.hits(chord, OFFBEAT_RHYTHMS[-1])]
        share = self.rng.uniform(0, 0.3)
        starts = [start for start, _ in hits if self.rng.random() < share]
        return [
            (start, start + 0.05, int(self.rng.integers(30, 80)), 50, False) for start in starts
        ]

    def echoed(self, rows: list[Row]) -> list[Row]:
        """Sometimes, the part with a late copy, which is how MIDI files imitate a delay."""
        if self.rng.random() > 0.2:
            return rows
        late = self.beat * self.pick((1, 2, 3)) / 4
        return rows + [
            (start + late, end + late, pitch, 40, False) for start, end, pitch, *_ in rows
        ]

    def in_sections(self, notes: Notes, share: float) -> Notes:
        """Let a part play in only a share of the song's eight-bar sections."""
        entries = np.array([chord.start for chord in self.chords])
        entries = entries[np.unique(entries // (32 * self.beat), return_index=True)[1]]
        plays = self.rng.random(len(entries) + 1) < share
        return notes[plays[np.searchsorted(entries, notes["start"] + 1e-3)]]


def arrange(piano: Performance, chords: list[Harmony], rng: np.random.Generator) -> Performance:
    """Add a bass, chord parts and lines, and let the piano's left hand rest at times."""
    band = Band(piano, chords, rng)
    parts = [(band.bass(), 0.85), (band.comping(), 0.9), (band.ostinato(), 0.15)]
    parts += [(band.echoed(band.comping()), 0.6) for _ in range(rng.integers(0, 3))]
    parts += [(band.echoed(band.line()), 0.6) for _ in range(rng.integers(0, 5))]
    parts.append((band.ghost_notes(), 0.3))
    added = [band.in_sections(np.array(rows, dtype=NOTE), share) for rows, share in parts]
    for part in added:
        if rng.random() < 0.15:  # arrangers move a slow-speaking sound ahead of the beat
            early = rng.uniform(0.02, 0.09)
            part["start"] -= early
            part["end"] -= early
    high = piano.notes["pitch"] >= 64
    kept = [piano.notes[high], band.in_sections(piano.notes[~high], 0.6)]
    return replace(piano, notes=np.concatenate(kept + added))


def accompany(piano: Performance, chords: list[Harmony], rng: np.random.Generator) -> Performance:
    """In place of the piano, one chord part, a bass line, or both."""
    band = Band(piano, chords, rng)
    bass, comping = band.bass(), band.comping()
    rows = (bass, comping, bass + comping)[rng.choice(3, p=(0.1, 0.4, 0.5))]
    return replace(piano, notes=np.array(rows, dtype=NOTE))
