"""The examples that the shipped weights learn from."""

import json
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from chord_extract import Segment
from chord_extract.learning.network import targets as rows
from chord_extract.learning.network.examples import Example, example
from chordfit.arrays import Floats, Integers, run_edges, softmax
from chordfit.chroma import nnls
from chordfit.chroma.front_end import Chromagram
from chordfit.neural.inputs import compressed
from chordfit.neural.outputs import BASS, CHANGE, QUALITIES, chord_logits
from chordfit.neural.posteriors import Posteriors
from chordfit.neural.states import TRIADS, pooling, state_space
from chordfit.neural.weights import Decoding, Weights
from chordfit.recognizers.network import whole_outputs
from training import billboard
from training.network import clips, lv_chordia
from training.network.hearing import heard
from training.open_music import Track, tracks
from training.recordings import from_spectra

TEACHER_SHARE = 0.5  # of the sevenths in Billboard's labels
RINGING_FRAMES = 6  # after a chord is let go, it is neither that chord nor silence
LV_CHORDIA_SHARE = 0.42
LV_CHORDIA_CLASSICAL_SHARE = 0.12  # it learned from pop, and misses quick changes
TEMPERATURE = 0.6  # the targets are surer than the teachers
BILLBOARD_DELAY = 0.035  # seconds by which its labels lead those of other sources
FURTHEST_TUNING = 0.4  # semitones; beyond it the teachers may be a semitone apart


def _means(values: Floats, numbers: Integers, count: int) -> Floats:
    """The mean row of `values` for each number below `count`."""
    members = (numbers == np.arange(count)[:, None]).astype(np.float32)
    return np.tensordot(members / np.maximum(members.sum(axis=1, keepdims=True), 1), values, 1)


def _softened(targets: Floats, outputs: Floats, numbers: Integers) -> Floats:
    """Labels mixed with what a teacher hears on top of their triads: annotators differ there."""
    triads = pooling(QUALITIES, TRIADS)[:-1:12, :-1:12]
    labelled = targets[:, rows.CHORDS]
    opinion = _means(softmax(outputs[:, :BASS].transpose(0, 2, 1)), numbers, len(targets))
    opinion = (opinion.transpose(0, 2, 1) + 1e-9) * (triads @ triads.T @ labelled)
    opinion *= labelled.sum(axis=1, keepdims=True) / (opinion.sum(axis=1, keepdims=True) + 1e-30)
    targets = targets.copy()
    targets[:, rows.CHORDS] += TEACHER_SHARE * (opinion - labelled)
    return targets


def billboard_example(name: str, teacher: Weights, *, live: bool) -> Example:
    """With two rows a frame, so that it can be played at any tempo."""
    song = billboard.load_song(name, step=1)
    segments = list(map(Segment, *song.intervals.T, song.labels))
    targets, numbers = rows.frame_targets(segments, song.times - BILLBOARD_DELAY, rows.UNKNOWN)
    # A record about a quarter tone out of tune can be heard in one key and analysed in the next.
    notes = rows.templates(targets)[numbers]
    shift = max((0, 1, -1), key=lambda s: float(np.vdot(np.roll(notes, s, axis=1), song.chroma)))
    halves = [song.chromagram[phase::2] for phase in (0, 1)]
    targets = _softened(np.roll(targets, shift, 2), whole_outputs(teacher, halves[0]), numbers[::2])
    chroma = np.empty((len(numbers), 48), np.float16)
    for phase, half in enumerate(halves):
        chroma[phase::2] = example(half, targets, numbers, live=live).chroma
    return Example(chroma, None, numbers, targets, rows_a_frame=2)


def clip_examples(shard: int, *, live: bool) -> Iterator[tuple[str, Example]]:
    """Each with its kind."""
    with np.load(clips.shard(shard)) as stored:
        for spectra, labels in zip(
            stored["spectra"], json.loads(stored["labels"][()]), strict=True
        ):
            frames = from_spectra(spectra, tuning=440)
            segments = [Segment(*span) for span in labels["spans"]]
            targets, numbers = rows.frame_targets(segments, frames.times, "N")
            targets[:, rows.BASS] *= labels["bass_known"]
            silent = targets[numbers, rows.NONE, 0] > 0
            ringing = np.convolve(~silent, np.ones(RINGING_FRAMES))[: len(silent)] > 0
            numbers[silent & ringing] = len(targets)
            targets = np.pad(targets, ((0, 1), (0, 0), (0, 0)))
            yield labels["kind"], example(frames, targets, numbers, live=live)


def _ensemble(
    frames: Chromagram, opinion: Floats, share: float, teachers: Sequence[Weights]
) -> Floats:
    ours = [whole_outputs(own, frames) / own.decoding.temperature for own in teachers]
    outputs: Floats = np.mean(ours, axis=0)
    theirs = lv_chordia.as_outputs(opinion)
    outputs[:, :CHANGE] += share * (theirs - outputs)[:, :CHANGE]
    return outputs


def model_labelled(track: Track, teachers: Sequence[Weights], *, live: bool) -> Example | None:
    """The ensemble draws the boundaries, and each chord's target is its mean opinion there."""
    with np.load(heard(track)) as stored:
        frames, opinion = from_spectra(stored["spectra"]), stored["opinion"]
    assert frames.tuning is not None
    if np.median(np.abs(frames.tuning)) > FURTHEST_TUNING:
        return None
    share = LV_CHORDIA_CLASSICAL_SHARE if track.kind == "classical" else LV_CHORDIA_SHARE
    outputs = _ensemble(frames, opinion, share, teachers)
    path, _ = Posteriors(outputs, state_space("full", True), Decoding(change=0.5)).best_path()
    lengths = np.diff(run_edges(path))
    numbers = np.repeat(np.arange(len(lengths)), lengths)
    means = _means(outputs, numbers, len(lengths))
    chords = softmax(chord_logits(means) / TEMPERATURE)
    targets = np.zeros((len(lengths), rows.ROWS, 12), np.float32)
    targets[:, rows.CHORDS] = chords[:, :-1].reshape(len(lengths), -1, 12)
    targets[:, rows.NONE] = chords[:, -1:] / 12
    targets[:, rows.BASS] = softmax(means[:, BASS] / TEMPERATURE) * (1 - chords[:, -1:])
    sureness = (chords @ pooling(QUALITIES, TRIADS)).max(axis=1)
    targets *= np.clip(2.5 * sureness - 1.1, 0, 1)[:, None, None]
    return example(frames, targets, numbers, live=live)


@cache
def singing() -> Example:
    """All the unaccompanied voices, end to end."""
    sung = (track.samples(nnls.SAMPLE_RATE, 60) for track in tracks() if track.kind == "voice")
    frames = Chromagram.join([from_spectra(nnls.log_spectra(samples)) for samples in sung])
    assert frames.spectrum is not None and frames.bass is not None
    spectra = frames.spectrum[:, 0] / frames.spectrum[:, 0].mean()
    chroma = compressed(frames.bass, frames.chroma)
    return Example(chroma, spectra, np.zeros(len(frames), int), np.zeros((1, rows.ROWS, 12)))
