"""Chord sequences that pop songs are short of."""

from typing import NamedTuple

import numpy as np

from chordfit.symbolic.labels import simplified as largest_within
from chordfit.theory.chords import PITCH_NAMES, Chord, intervals, parse_chord
from chordfit.theory.vocabulary import qualities

Random = np.random.Generator

QUALITIES = qualities("extended")
COMMON_ODDS = {"maj": 3, "min": 2.5, "7": 1.7, "maj7": 1.3, "min7": 1.7}  # the others have 1
# Over another bass any other quality has the notes of a chord whose name listeners would give.
INVERTED = ("maj", "min", "7", "maj7", "dim")
FOREIGN_BASSES = {"maj": (2, 2, 2, 5, 10, 11), "min": (2, 5, 10), "min7": (5,)}
RICHER = {
    "maj": ("maj6", "maj6", "maj(9)", "maj(9)", "sus4", "sus2", "maj7", "aug", "maj/2", "maj/3"),
    "min": ("min6", "min7", "min9", "minmaj7", "dim", "hdim7", "min/b7"),
    "7": ("9", "sus4(b7)", "aug", "dim7"),
    "maj7": ("maj9", "maj6"),
    "min7": ("min9", "hdim7", "min6"),
}
# Stock phrases, as semitones above the tonic and quality.
JAZZ_PHRASES = (
    "2:min7 7:7 0:maj7 0:maj7",
    "2:min7 7:7 0:maj6",
    "2:hdim7 7:7 0:min7 0:min7",
    "2:hdim7 7:7 0:min6",
    "0:maj7 9:min7 2:min7 7:7",
    "4:min7 9:7 2:min7 7:7",
    "0:maj7 1:dim7 2:min7 3:dim7 4:min7",
    "2:min7 1:7 0:maj7",
    "0:7 5:7 0:7 7:7 5:7",
    "5:maj7 5:min6 0:maj7 2:7",
    "5:min7 10:7 3:maj7 8:maj7",
)
TENSIONS = {"7": ("9", "13", "9,13", "b9", "#9"), "maj7": ("9",), "min7": ("9", "11")}
POP_PHRASES = (
    "0:maj 0:aug 0:maj6 0:7 5:maj 5:min6",
    "0:min 0:minmaj7 0:min7 0:min6 8:maj7 7:7",
    "0:maj 7:sus4 7:maj 9:min7 5:maj(9)",
    "0:maj 4:min7 5:maj 5:maj/2 0:maj(9)",
    "0:maj 0:maj/7 9:min 9:min/b7 5:maj7 7:sus4(b7) 7:7",
    "0:maj 1:dim7 2:min7 7:aug 0:maj6",
    "5:maj 6:dim7 0:maj/5 9:7 2:9 7:7 0:maj6",
    "5:maj7 7:maj 4:min7 9:min 2:min7 7:sus4 0:sus4 0:maj",
    "0:maj 11:hdim7 4:7 9:min 6:hdim7 5:maj9 7:maj",
    "9:min 5:sus2 0:maj 7:sus4 7:maj/3",
    "0:maj 11:dim 9:min 8:aug 0:maj/5 6:dim 5:maj",
    "0:maj 5:maj6 5:min6 0:maj 4:dim 2:min 7:maj",
)
COMMON_PRACTICE_PHRASES = (
    "0:maj 5:maj 0:maj/5 7:7 0:maj",
    "0:maj 7:7/5 0:maj/3 2:min/b3 7:maj",
    "0:maj 7:7/b7 0:maj/3 11:dim/b3 0:maj",
    "0:maj 9:min 2:7/3 7:sus4 7:maj",
    "0:maj 0:aug 5:maj 6:dim7 0:maj/5 7:7",
    "0:maj 4:7/3 9:min 5:maj 7:maj",
    "0:min 5:min 0:min/5 7:7 0:min",
    "0:min 11:dim7 0:min 2:dim/b3 7:maj",
    "0:min 7:maj/3 0:min/b3 2:hdim7 7:7 8:maj",
    "0:min 10:7/3 3:maj 1:maj/3 7:maj 0:min",
    "0:min 5:min/b3 8:7 7:maj",
    "0:maj 7:7 0:maj 7:7 0:maj",
    "0:maj 7:maj 9:min 4:min 5:maj 0:maj/3 7:7 9:min",
    "0:maj 0:7/b7 5:maj/3 5:min/b3 0:maj/5 7:maj",
    "0:maj 1:dim7 2:min 7:7/3 0:maj",
    "0:maj 9:7/3 2:min 2:maj/3 7:maj 7:7",
    "0:min 7:7 0:min 7:maj",
    "0:min 0:7/3 5:min 6:dim7 7:maj 7:7",
    "0:min 7:min/b3 5:min/b3 7:maj 0:maj",
)


class Span(NamedTuple):
    """A label and when it holds, in seconds."""

    start: float
    end: float
    label: str


def random_label(random: Random, foreign: float) -> str:
    """Any chord, with the rare qualities far more often than in songs."""
    odds = np.array([COMMON_ODDS.get(quality, 1) for quality in QUALITIES])
    quality, bass = QUALITIES[random.choice(len(QUALITIES), p=odds / odds.sum())], 0
    if random.random() < foreign:
        quality = str(random.choice(list(FOREIGN_BASSES), p=(0.7, 0.2, 0.1)))
        bass = random.choice(FOREIGN_BASSES[quality])
    elif quality in INVERTED and random.random() < 0.35:
        bass = random.choice(intervals(quality)[1:])
    return Chord(int(random.integers(12)), quality, int(bass)).label()


def simplified(label: str) -> str:
    """The label with the largest quality of the network's that it contains."""
    chord = parse_chord(label)
    return chord._replace(quality=largest_within(chord.quality, QUALITIES) or "5").label()


def enriched(spans: list[Span], random: Random) -> list[Span]:
    """Some chords replaced by richer ones, throughout or for half their time."""
    changes = {}
    for label in sorted({span.label for span in spans}):
        root, _, quality = label.partition(":")
        if quality in RICHER and random.random() < 0.4:
            changes[label] = f"{root}:{random.choice(RICHER[quality])}", random.random() < 0.5
    result = []
    for start, end, label in spans:
        richer, halved = changes.get(label, (label, False))
        if halved and end - start > 1.2:
            first, second = (richer, label) if "sus" in richer else (label, richer)
            result += [Span(start, (start + end) / 2, first), Span((start + end) / 2, end, second)]
        else:
            result.append(Span(start, end, richer))
    return result


def without_thirds(spans: list[Span], share: float, random: Random) -> list[Span]:
    """Some chords played as root and fifth. The label keeps which third was meant."""
    bare = {}
    for label in sorted({span.label for span in spans}):
        root, quality, _ = parse_chord(label)
        if 7 in intervals(quality) and random.random() < share:
            bare[label] = Chord(root, "min(*b3)" if 3 in intervals(quality) else "maj(*3)").label()
    return [span._replace(label=bare.get(span.label, span.label)) for span in spans]


def random_spans(
    random: Random, duration: float, *, gaps: bool, foreign: float = 0.13
) -> list[Span]:
    """Unrelated chords, the share `foreign` over a bass outside them; `gaps` part them."""
    spans: list[Span] = []
    time, typical = random.uniform(0, 1), random.uniform(0.8, 3.0)
    while time < duration - 1:
        end = min(time + typical * random.choice((0.5, 1, 1, 1, 2)), duration)
        spans.append(Span(time, end, random_label(random, foreign)))
        time = end + (random.uniform(0.3, 2.5) if gaps else 0)
    return spans


def phrase_spans(
    random: Random, duration: float, phrases: tuple[str, ...], *, tensions: float = 0
) -> list[Span]:
    """Stock phrases in wandering keys; `tensions` is the share of sevenths that get one."""
    spans: list[Span] = []
    time, tonic, bar = (
        random.uniform(0, 1),
        int(random.integers(12)),
        2 ** random.uniform(-0.5, 1.4),
    )
    while time < duration:
        tonic += random.choice((0, 0, 0, 5, 7, 9, 3, 10))
        for chord in random.choice(phrases).split():
            degree, quality = chord.split(":")
            if quality in TENSIONS and random.random() < tensions:
                quality += f"({random.choice(TENSIONS[quality])})"
            label = f"{PITCH_NAMES[(tonic + int(degree)) % 12]}:{quality}"
            pace = bar * random.choice((0.5, 0.5, 1, 1, 1, 2))
            spans.append(Span(time, min(time + pace, duration), label))
            time += pace
    return [span for span in spans if span.end > span.start]


def revoiced(spans: list[Span], random: Random) -> list[Span]:
    """Some plain chords inverted throughout, as a player who stays in one position does."""
    inverted = {}
    for label in sorted({span.label for span in spans}):
        root, quality, bass = parse_chord(label)
        if quality in ("maj", "min", "7") and not bass and random.random() < 0.5:
            inverted[label] = Chord(
                root, quality, int(random.choice(intervals(quality)[1:3]))
            ).label()
    return [span._replace(label=inverted.get(span.label, span.label)) for span in spans]
