"""The kinds of rendered clip: what real music with certain labels is short of."""

from collections.abc import Callable

import numpy as np

from chord_extract.midi.reader import read_performance
from chordfit.arrays import Floats
from chordfit.chroma.nnls import SAMPLE_RATE
from training import data_folder, split_of
from training.network import arrangements as parts
from training.network import (
    bands,
    classical,
    liberties,
    progressions,
    studio,
    synthesiser,
    unpitched,
)
from training.network.excerpts import excerpt
from training.network.progressions import Random, Span
from training.network.studio import LENGTH, SECONDS, Clip
from training.network.voicings import at_or_above
from training.render import DRUMS, Note

UNRELIABLE_POP909 = ("518", "620")
APPLAUSE_PROGRAM = 126


def _band(
    spans: list[Span], step: float, random: Random, odds: float
) -> tuple[list[Note], dict[int, int]]:
    """Bass, drums and a pad, each present with probability `odds`."""
    notes: list[Note] = []
    if random.random() < odds:
        notes += parts.bass_line(spans, step, random)
    if random.random() < odds:
        notes += parts.drum_pattern(SECONDS, step, random)
    if random.random() < odds / 2:
        notes += parts.accompaniment(
            spans, step, random, voicing="piano", pattern="held", channel=parts.PAD
        )
    bass, pad = int(random.choice(parts.BASSES)), int(random.choice(parts.PADS))
    return notes, {DRUMS: 0, parts.BASS: bass, parts.PAD: pad}


def _with_melody(
    notes: list[Note], programs: dict[int, int], melody: list[Note], random: Random
) -> Floats:
    if not melody or random.random() < 0.7:
        return studio.perform(notes, programs, random, sung=melody, real_singers=0.45)
    programs = {**programs, parts.MELODY: int(random.choice(parts.LEADS))}
    bends = list(parts.vibrato(SECONDS, random))
    return studio.perform(notes + melody, programs, random, events=bends)


def _play(
    spans: list[Span],
    random: Random,
    *,
    band: float,
    sung: float,
    held: float,
    voicing: str,
    free: float = 0.65,
) -> Clip:
    """The numbers are chances: of a band, a melody, held chords, and a player's liberties."""
    step = random.uniform(0.11, 0.4)
    moving = str(random.choice(("strummed", "strummed", "picked", "alternating")))
    pattern = "held" if random.random() < held else moving
    melody = list(parts.melody(spans, step, random)) if random.random() < sung else []
    notes, programs = _band(spans, step, random, odds=0.8 * (random.random() < band))
    has_bass = any(note.channel == parts.BASS for note in notes)
    choices: tuple[int, ...] = parts.KEYBOARDS if voicing == "piano" else parts.GUITARS
    if voicing in ("power", "beginner"):
        spans = progressions.without_thirds(spans, 1 if voicing == "power" else 0.3, random)
        choices = (*studio.OVERDRIVEN, 25, 27) if voicing == "power" else choices
    chords = list(
        parts.accompaniment(
            spans, step, random, voicing=voicing, pattern=pattern, channel=parts.CHORDS
        )
    )
    if pattern != "held" and random.random() < free:
        chords = liberties.taken(chords, spans, step, random, guitar=voicing != "piano")
    programs[parts.CHORDS] = int(random.choice(choices))
    samples = _with_melody(notes + chords, programs, melody, random)
    return Clip(samples, spans, has_bass or voicing != "high")


def _chords_only(spans: list[Span]) -> list[Span]:
    return [span for span in spans if span.label not in ("N", "X")]


def _song(random: Random) -> list[Span]:
    """The chords of a Billboard training song; in some, with richer ones among them."""
    songs = split_of("billboard", "train")
    spans: list[Span] = []
    while not spans:
        path = data_folder("billboard") / f"{random.choice(songs)}.lab"
        spans = _chords_only(excerpt(path, random)[0])
    spans = [span._replace(label=progressions.simplified(span.label)) for span in spans]
    return progressions.enriched(spans, random) if random.random() < 0.35 else spans


def _jazz(random: Random) -> list[Span]:
    tensions = random.uniform(0, 0.7)
    return progressions.phrase_spans(random, SECONDS, progressions.JAZZ_PHRASES, tensions=tensions)


def _pop(random: Random) -> list[Span]:
    return progressions.phrase_spans(random, SECONDS, progressions.POP_PHRASES)


def _either(random: Random) -> str:
    return str(random.choice(("guitar", "piano")))


def song_clip(random: Random) -> Clip:
    """On guitar or keys, alone, sung to or in a band."""
    spans = _pop(random) if random.random() < 0.25 else _song(random)
    if random.random() < 0.15:
        spans = progressions.revoiced(spans, random)
    return _play(spans, random, band=0.4, sung=0.7, held=0.1, voicing=_either(random))


def guitar_clip(random: Random) -> Clip:
    """In every style of fingering, and mostly alone."""
    voicing = str(random.choice(("guitar", "guitar", "beginner", "power", "high", "shell")))
    jazz = random.random() < {"shell": 0.7, "high": 0.3, "guitar": 0.25}.get(voicing, 0)
    spans, band = (_jazz if jazz else _song)(random), 0.6 if voicing == "power" else 0.1
    return _play(spans, random, band=band, sung=band + 0.1, held=0.05, voicing=voicing)


def band_clip(random: Random) -> Clip:
    chords = (_song, _song, _song, _song, _pop, _jazz)[random.integers(6)](random)
    spans, beat, notes, programs = bands.arrange(chords, random)
    melody = list(parts.melody(spans, beat / 2, random)) if random.random() < 0.85 else []
    return Clip(_with_melody(notes, programs, melody, random), spans)


def phrase_clip(random: Random) -> Clip:
    """Stock phrases of jazz, or of classical harmony."""
    if random.random() < 0.4:
        spans = progressions.phrase_spans(random, SECONDS, progressions.COMMON_PRACTICE_PHRASES)
        return _play(spans, random, band=0, sung=0.6, held=0.35, voicing="piano")
    return _play(_jazz(random), random, band=0.5, sung=0.5, held=0.15, voicing=_either(random))


def rare_clip(random: Random) -> Clip:
    """A run of unrelated chords of every quality."""
    spans = progressions.random_spans(random, SECONDS, gaps=False)
    return _play(spans, random, band=0.2, sung=0.1, held=0.4, voicing=_either(random), free=0)


def single_clip(random: Random) -> Clip:
    """Chords of every quality with silence between them."""
    spans = progressions.random_spans(random, SECONDS, gaps=True)
    return _play(spans, random, band=0.2, sung=0, held=0.8, voicing=_either(random), free=0)


def pad_clip(random: Random) -> Clip:
    """Steady chords over a steady bass, which is not to be taken for hum."""
    spans = progressions.random_spans(random, SECONDS, gaps=random.random() < 0.6, foreign=0.3)
    pad: list[Note] = []
    bass: list[Note] = []
    for start, end, label in spans:
        tones, lowest = parts.pitch_classes(label)
        floor = int(random.integers(53, 66))
        pad += [Note(start, end, at_or_above(tone, floor)) for tone in tones]
        bass.append(Note(start, end, at_or_above(lowest, int(random.integers(30, 44)))))
    high, low = (synthesiser.play(notes, LENGTH, SAMPLE_RATE, random) for notes in (pad, bass))
    return Clip(high + low * 2 ** random.uniform(-0.5, 1.5), spans)


def pop909_clip(random: Random) -> Clip:
    """A piano arrangement, often with its top line sung, on another instrument or with a band."""
    songs = sorted(data_folder("pop909").glob("*.mid"))
    songs = [song for song in songs if song.stem not in UNRELIABLE_POP909]
    song = songs[random.integers(len(songs))]
    spans, warp = excerpt(song.with_suffix(".lab"), random, speeds=(0.6, 1.15))
    rows = read_performance(song).notes[["start", "end", "pitch", "velocity"]].tolist()
    notes = [
        Note(warp(on), warp(off), pitch, level, parts.CHORDS) for on, off, pitch, level in rows
    ]
    notes = [note for note in notes if note.end > 0 and note.start < SECONDS]
    melody = parts.top_line(notes) if random.random() < 0.7 else []
    sung = {(note.start, note.pitch) for note in melody}
    chords = _chords_only(spans)
    odds = 0.85 * (len(chords) > 0 and random.random() < 0.6)
    band, programs = _band(chords, random.uniform(0.2, 0.35), random, odds)
    programs[parts.CHORDS] = int(random.choice((0, 0, 0, 0, 0, 1, 2, 4, 5, 24, 25, 27, 46)))
    notes = [note for note in notes if (note.start, note.pitch) not in sung] + band
    return Clip(_with_melody(notes, programs, melody, random), spans)


def no_chord_clip(random: Random) -> Clip:
    """Speech, drums, applause, noise or hum; sometimes two of them."""

    def source() -> Floats:
        kind = random.choice(6, p=(0.35, 0.2, 0.05, 0.08, 0.12, 0.2))
        if kind == 1:
            notes = list(parts.drum_pattern(SECONDS, random.uniform(0.12, 0.35), random))
            return studio.perform(notes, {DRUMS: 0}, random)
        if kind == 2:
            notes = [Note(0, SECONDS, int(random.integers(50, 72)))]
            return studio.perform(notes, {0: APPLAUSE_PROGRAM}, random)
        make = {0: unpitched.speech, 3: unpitched.applause, 4: unpitched.noise, 5: unpitched.hum}
        samples = make[kind](LENGTH, SAMPLE_RATE, random)
        return samples / np.float32(samples.std() + 1e-9)

    samples = source()
    if random.random() < 0.25:
        samples += random.uniform(0.1, 1) * source()
    return Clip(samples, [Span(0, SECONDS, "N")])


KINDS: dict[str, tuple[Callable[[Random], Clip], int]] = {
    "song": (song_clip, 10),
    "guitar": (guitar_clip, 15),
    "band": (band_clip, 17),
    "pop909": (pop909_clip, 12),
    "score": (classical.score_clip, 18),
    "chorale": (classical.chorale_clip, 4),
    "phrase": (phrase_clip, 4),
    "rare": (rare_clip, 5),
    "single": (single_clip, 7),
    "pad": (pad_clip, 3),
    "no_chord": (no_chord_clip, 5),
}
"""Each kind, and how many of a hundred clips are of it."""
