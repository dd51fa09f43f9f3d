"""Beats: tracked with librosa or read from a file, and chord changes moved onto them."""

import os
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from chord_extract.audio import open_audio
from chord_extract.errors import FileError, blamed_on
from chord_extract.media import kind_of
from chord_extract.transcription import Segment, Transcription
from chordfit import ParameterError
from chordfit.arrays import Floats
from chordfit.librosa_loading import load_librosa
from chordfit.pipeline.mixing import Mixer
from chordfit.pipeline.resampling import make_resampler

Beats = bool | str | os.PathLike[str] | ArrayLike
"""True to track them; a file; a suffix such as `.beats`, for a file beside the music; or times."""

# librosa's frames at half its usual sample rate, for half the work.
_RATE, _HOP, _WINDOW, _BANDS, _HIGHEST_HZ = 11025, 256, 1024, 64, 5000
_FRAME_RATE = _RATE / _HOP
_BATCH_FRAMES, _CONTEXT_FRAMES = 1024, 8
_SECTION_FRAMES, _MARGIN_FRAMES = round(120 * _FRAME_RATE), round(15 * _FRAME_RATE)
_LONGEST_STRETCH_BEATS = 4
_TIME_DIGITS = 6


def find_beats(path: Path, beats: Beats, on_progress: Callable[[], None] = lambda: None) -> Floats:
    """The sorted beat times that `beats` stands for, for the music in `path`."""
    if beats is True:
        return track_beats(path, on_progress)
    if isinstance(beats, str | os.PathLike):
        from chord_extract.labels.beat_times import read_beats

        return read_beats(_beside(path, beats) if is_suffix(beats) else Path(beats))
    try:
        times = np.asarray(beats, np.float64)
    except (TypeError, ValueError):
        times = np.array(np.nan)
    if times.ndim != 1 or not np.isfinite(times).all():
        raise ParameterError("beats must be True, a file, a suffix or a list of times in seconds")
    return np.unique(times)


def is_suffix(beats: str | os.PathLike[str]) -> bool:
    """Whether it names a file for each piece, as `.beats` does and `./song.beats` does not."""
    return isinstance(beats, str) and beats.startswith(".") and Path(beats).name == beats


def _beside(path: Path, suffix: str | os.PathLike[str]) -> Path:
    after_name = Path(f"{path}{suffix}")
    return after_name if after_name.exists() else path.with_name(f"{path.stem}{suffix}")


def track_beats(path: Path, on_progress: Callable[[], None] = lambda: None) -> Floats:
    """Beat times in seconds; none for silence. Each two minutes may have their own tempo."""
    librosa = load_librosa("beat", "onset")

    if kind_of(path) != "audio":
        raise FileError(path, "beats are tracked in audio only; give them in a file")
    strength = np.concatenate([np.zeros(0), *_onset_strength(_mono(path, on_progress))])
    frames: list[int] = []
    for start in range(0, len(strength), _SECTION_FRAMES):
        first, end = max(0, start - _MARGIN_FRAMES), start + _SECTION_FRAMES
        section = strength[first : end + _MARGIN_FRAMES]
        if len(section) < _FRAME_RATE or not section.any():
            continue
        _, found = librosa.beat.beat_track(
            onset_envelope=section, sr=_RATE, hop_length=_HOP, trim=False
        )
        if len(found) > 1:
            # Two sections may place the beat at their seam on either side of it.
            after = frames[-1] + np.median(np.diff(found)) / 2 if frames else -1
            frames += [f for f in found + first if max(after, start - _FRAME_RATE) < f < end]
        on_progress()
    return np.round(np.array(frames) / _FRAME_RATE, _TIME_DIGITS)


def _mono(path: Path, on_progress: Callable[[], None]) -> Iterator[Floats]:
    with open_audio(path) as audio:
        mixer = Mixer(audio.sample_rate, chunk=audio.sample_rate)
        resampler = make_resampler(audio.sample_rate, _RATE, _HIGHEST_HZ * 0.8)
        with blamed_on(path):
            for block in audio:
                yield from map(resampler.push, mixer.push(block))
                on_progress()
            yield resampler.push(mixer.flush())


def _onset_strength(chunks: Iterable[Floats]) -> Iterator[Floats]:
    """A batch of frames at a time, so that the audio is never held whole."""
    librosa = load_librosa("beat", "onset")

    def strength(samples: Floats) -> Floats:
        return librosa.onset.onset_strength(
            y=samples,
            sr=_RATE,
            n_fft=_WINDOW,
            hop_length=_HOP,
            n_mels=_BANDS,
            fmax=_HIGHEST_HZ,
            aggregate=np.median,
        )[_CONTEXT_FRAMES + 1 : -_CONTEXT_FRAMES]  # its peaks come a frame after a click

    context = np.zeros(_CONTEXT_FRAMES * _HOP, np.float32)
    batch, held = _BATCH_FRAMES * _HOP, context
    for chunk in chunks:
        held = np.concatenate([held, chunk])
        while len(held) >= batch + 2 * len(context):
            yield strength(held[: batch + 2 * len(context)])
            held = held[batch:]
    yield strength(np.concatenate([held, context]))


def snapped(transcription: Transcription, beats: Floats) -> Transcription:
    """The transcription with its changes on the beats, or with a warning if there are none."""
    if np.count_nonzero((beats >= 0) & (beats <= transcription.duration)) < 2:
        warning = "fewer than two beats, so the changes stay where they are"
        return replace(transcription, warnings=(*transcription.warnings, warning))
    return replace(transcription, segments=_snap(transcription.segments, beats))


def _snap(segments: list[Segment], beats: Floats) -> list[Segment]:
    """Each beat gets the chord that fills most of it. A long stretch without beats is kept."""
    start, end = segments[0].start, segments[-1].end
    longest = _LONGEST_STRETCH_BEATS * np.median(np.diff(beats))
    inner = np.unique(beats.round(_TIME_DIGITS))
    starts = [segment.start for segment in segments]
    pieces: list[Segment] = []
    for left, right in pairwise([start, *inner[(inner > start) & (inner < end)].tolist(), end]):
        within = [
            Segment(max(s.start, left), min(s.end, right), s.label, s.confidence)
            for s in segments[bisect_right(starts, left) - 1 : bisect_left(starts, right)]
        ]
        if len(within) > 1 and right - left <= longest:
            seconds: Counter[str] = Counter()
            for piece in within:
                seconds.update({piece.label: piece.end - piece.start})
            label = seconds.most_common(1)[0][0]
            winner = _joined([piece for piece in within if piece.label == label])
            within = [winner._replace(start=left, end=right)]
        pieces += within
    return [_joined(list(run)) for _, run in groupby(pieces, key=lambda piece: piece.label)]


def _joined(pieces: list[Segment]) -> Segment:
    rated = [(p.confidence, p.end - p.start) for p in pieces if p.confidence is not None]
    seconds = sum(length for _, length in rated)
    confidence = round(sum(c * length for c, length in rated) / seconds, 3) if rated else None
    return Segment(pieces[0].start, pieces[-1].end, pieces[0].label, confidence)
