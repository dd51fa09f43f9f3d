"""Random excerpts of the examples, altered so that no two are alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chord_extract.learning.network.examples import Example
from chord_extract.learning.network.targets import BASS, templates
from chordfit.arrays import Floats
from chordfit.chroma import nnls
from chordfit.neural.inputs import NoteValues, compressed
from chordfit.neural.weights import Shape

Random = np.random.Generator

STEPS = 72  # of two frames: 13 s
STRETCH = 0.25  # the largest change of tempo, as a logarithm

# The share of the excerpts that get each alteration.
DOUBLE_TIME = 0.12  # for music whose chords change faster than pop's
NO_REPEATS = 0.25
NO_CHROMA = 0.25  # so that each view learns to do without the other
NO_SPECTRUM = 0.05
CUT_SHORT = 0.08
OVERLAY = 0.35  # another excerpt, faintly
TWO_KEYS = 0.02  # as in a crossfade, where neither chord deserves confidence
WEAK_BASS = 0.25
MUDDY = 0.3  # noise that follows the music, and partials a little out of tune
SUNG_OVER = 0.4


class Source(NamedTuple):
    examples: Sequence[Example]
    odds: Floats
    """The chance of each example."""
    excerpts: int
    """In a batch."""
    semitones: int = 3
    """The largest transposition."""
    singing: Example | None = None
    """A voice alone, to mix over some of the excerpts."""


def source(examples: Sequence[Example], excerpts: int, semitones: int = 3) -> Source:
    lengths = np.array([len(example.numbers) for example in examples])
    return Source(examples, lengths / lengths.sum(), excerpts, semitones)


class Excerpt(NamedTuple):
    chroma: Floats
    notes: Floats | None
    targets: Floats
    numbers: Floats


class Batch(NamedTuple):
    """Time is the first axis, and the excerpt the second. Those with `notes` come first."""

    chroma: Floats
    notes: Floats
    targets: Floats
    change: Floats
    """1 where the chord is not that of the frame before."""
    change_weights: Floats


def _positions(example: Example, frames: int, random: Random) -> Floats:
    """The row of each frame, at a random tempo. An excerpt may reach a little beyond the ends."""
    pace = example.rows_a_frame * np.exp(random.uniform(-STRETCH, STRETCH))
    pace *= 1.8 if random.random() < DOUBLE_TIME else 1
    rows = len(example.numbers)
    reach = min(0.45 * frames * pace, rows / 2)
    return np.clip(random.uniform(0, rows), reach, rows - reach) + pace * (
        np.arange(frames) - frames / 2
    )


def _spectra(example: Example, positions: Floats) -> Floats:
    assert example.spectra is not None
    below = np.clip(positions.astype(int), 0, max(0, len(example.spectra) - 2))
    share = np.clip(positions - below, 0, 1).astype(np.float32)[:, None]
    rows = example.spectra[below[0] : below[-1] + 2].astype(np.float32)
    above = np.minimum(below - below[0] + 1, len(rows) - 1)
    return rows[below - below[0]] * (1 - share) + rows[above] * share


def _equalised(spectra: Floats, random: Random) -> Floats:
    bins = np.arange(nnls.LOG_BINS)
    decibels = np.interp(bins, np.linspace(0, 255, 9), random.normal(0, random.uniform(0, 5), 9))
    decibels += random.normal(0, 1.2) * bins / 36
    if random.random() < WEAK_BASS:
        decibels -= np.maximum(random.uniform(50, 100) - bins, 0) * random.uniform(0.1, 0.6)
    return spectra * (10 ** (decibels / 20)).astype(np.float32)


def _other(sources: Sequence[Source], frames: int, random: Random) -> Floats:
    heard = [source for source in sources if source.examples[0].spectra is not None]
    examples = heard[int(random.integers(len(heard)))].examples
    example = examples[int(random.integers(len(examples)))]
    spectra = _spectra(example, _positions(example, frames, random))
    return nnls.retune(spectra, random.uniform(-4, 4))


def _muddied(spectra: Floats, random: Random) -> Floats:
    power = np.square(spectra)
    power[:, 1:-1] += random.uniform(0, 0.25) * (power[:, :-2] + power[:, 2:])
    noise = np.square(nnls.running_mean()(spectra)) * random.standard_exponential(power.shape, "f")
    return np.sqrt(power + random.uniform(0, 1) * noise)


def _sung(singing: Example, targets: Floats, random: Random) -> Floats:
    """Of a few passages in a few keys, the one that has most notes of the chords."""
    chords = templates(targets)
    welcome = chords + chords.mean(axis=0)
    choices = []
    for _ in range(4):
        positions = _positions(singing, len(targets), random)
        notes = singing.chroma[positions.astype(int).clip(0, len(singing.chroma) - 1), 12:24]
        fits = welcome.T @ notes.astype(np.float32) ** 4
        choices += [(np.roll(fits, up, axis=1).trace(), up, positions) for up in range(-2, 10)]
    _, up, positions = max(choices, key=lambda choice: choice[0])
    return nnls.retune(_spectra(singing, positions), -up)


def _mixed(spectra: Floats, other: Floats, share: float) -> Floats:
    power, added = np.square(spectra), np.square(other)
    return np.sqrt(power + added * (share**2 * power.mean() / (added.mean() + 1e-12)))


def _noisy_chroma(own: Floats, random: Random) -> Floats:
    """What the alterations of a spectrum do, imitated on chroma."""
    rows = own.reshape(-1, 2, 12)
    if random.random() < OVERLAY:
        other = np.roll(rows, random.integers((20, 1), (len(rows) - 20, 12)), axis=(0, 2))
        rows = np.sqrt(np.square(rows) + random.uniform(0, 0.35) * np.square(other))
    wobble = random.normal(0, random.uniform(0, 0.15), (len(rows) // 4 + 1, 2, 12)).repeat(4, 0)
    gains = random.normal(0, 0.08, (2, 1)) + random.normal(0, 0.05, (2, 12))
    rows = rows * np.exp(gains + wobble[: len(rows)])
    if random.random() < WEAK_BASS:
        start = random.integers(len(rows))
        rows[start : start + random.integers(10, 60), 0] *= random.uniform(0, 0.6)
    return rows.reshape(-1, 24)


def _excerpt(source: Source, sources: Sequence[Source], frames: int, random: Random) -> Excerpt:
    example = source.examples[random.choice(len(source.odds), p=source.odds)]
    positions = _positions(example, frames, random)
    rows = np.clip(positions.round().astype(int), 0, len(example.numbers) - 1)
    present = np.abs(positions - rows) <= 1
    repeats = random.uniform(0.7, 1.15) * (random.random() >= NO_REPEATS)
    if random.random() < CUT_SHORT:  # short clips between silences, as when a user gives one chord
        period, repeats = random.integers(40, frames), 0
        present &= (np.arange(frames) + random.integers(period)) % period >= 28
    shift = int(random.integers(-source.semitones, source.semitones + 1))
    numbers = example.numbers[rows]
    targets = example.targets[numbers].astype(np.float32)
    stored = example.chroma[rows].astype(np.float32).reshape(frames, -1, 12)
    chroma, notes = np.roll(stored, shift, axis=2).reshape(frames, -1), None
    chroma[:, 24:] *= repeats
    if example.spectra is None:
        chroma[:, :24] = _noisy_chroma(chroma[:, :24], random)
    else:
        spectra = _spectra(example, positions)
        if random.random() < TWO_KEYS:
            up = int(random.integers(-6, 7))
            spectra = _mixed(spectra, nnls.retune(spectra, -up), 1)
            targets, chroma[:, 24:] = (targets + np.roll(targets, up, axis=2)) / 2, 0
        elif random.random() < OVERLAY:
            spectra = _mixed(spectra, _other(sources, frames, random), random.uniform(0.05, 0.45))
        if source.singing and random.random() < SUNG_OVER:
            spectra = _mixed(
                spectra, _sung(source.singing, targets, random), random.uniform(0.3, 1)
            )
        if random.random() < MUDDY:
            spectra = _muddied(spectra, random)
        spectra = _equalised(spectra, random) * present[:, None]
        treble, bass, spectrum = nnls.analysed(spectra, random.normal(-shift, 0.04))
        chroma[:, :24], notes = compressed(bass, treble), NoteValues(spectrum)[:]
        if random.random() < NO_CHROMA:
            chroma[:] = 0
        elif random.random() < NO_SPECTRUM:
            notes = None
    targets = np.roll(targets, shift, axis=2)
    chroma[~present], targets[~present] = 0, 0
    return Excerpt(chroma, notes, targets, numbers)


def batch(sources: Sequence[Source], shape: Shape, random: Random) -> Batch:
    frames = 2 * (STEPS - 1) + shape.window
    excerpts = [_excerpt(s, sources, frames, random) for s in sources for _ in range(s.excerpts)]
    excerpts.sort(key=lambda excerpt: excerpt.notes is None)
    notes = [excerpt.notes for excerpt in excerpts if excerpt.notes is not None]
    last = shape.window - 1 - shape.ahead
    now = (2 * np.arange(STEPS)[:, None] + np.arange(last + 1 - shape.stride, last + 1)).ravel()
    targets = np.stack([excerpt.targets for excerpt in excerpts], axis=1)
    numbers = np.stack([excerpt.numbers for excerpt in excerpts], axis=1)
    weights = targets[:, :, :BASS].sum(axis=(2, 3)) + targets[:, :, BASS + 1].sum(axis=2)
    return Batch(
        np.stack([excerpt.chroma for excerpt in excerpts], axis=1),
        np.stack(notes, axis=1) if notes else np.zeros((frames, 0, 2, 3 * nnls.NOTES), np.float32),
        targets[now],
        (numbers[now] != numbers[now - 1]).astype(np.float32),
        np.minimum(weights[now], weights[now - 1]),
    )
