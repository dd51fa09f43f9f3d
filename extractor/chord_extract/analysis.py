"""From a file to its transcription."""

import os
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import chordfit
from chord_extract.audio import open_audio
from chord_extract.beats import Beats, find_beats, snapped
from chord_extract.errors import FileError, blamed_on
from chord_extract.media import kind_of
from chord_extract.transcription import FeatureTable, Segment, Transcription
from chordfit.parameters import Settings
from chordfit.plugin import Features, Plugin
from chordfit.registry import DEFAULT_METHODS, find_method

_TIME_DIGITS = 6
_CONFIDENCE_DIGITS = 3


def transcribe(
    path: str | os.PathLike[str],
    method: str | None = None,
    *,
    features: Iterable[str] = (),
    beats: Beats | None = None,
    **parameters: Any,
) -> Transcription:
    """Find the chords in an audio or MIDI file.

    `features` names further outputs, such as `chroma`, to keep in `Transcription.features`.
    `beats` moves the changes onto beats: True tracks them; or give a file, a suffix or times.
    The other keywords are the method's parameters. Raises `chordfit.ChordfitError`.
    """
    names = [features] if isinstance(features, str) else list(features)
    return analyse(Path(path), method, parameters, names, beats=beats)


def analyse(
    path: Path,
    method: str | None,
    parameters: Settings,
    features: Sequence[str] = (),
    *,
    beats: Beats | None = None,
    if_offered: Sequence[str] = (),
    on_progress: Callable[[], None] = lambda: None,
) -> Transcription:
    """`transcribe`, which also keeps the outputs `if_offered` where the method has them."""
    kind = kind_of(path)
    method = method or DEFAULT_METHODS[kind]
    if find_method(method).input != kind:
        raise FileError(path, f"method {method} does not take {kind} files")
    if if_offered:
        offered = offered_outputs(method, parameters)
        features = [*features, *(name for name in if_offered if name in offered)]
    if beats is None or beats is False:
        beats = True if parameters.get("beat_sync") not in (None, "off") else None
    times = None if beats is None else find_beats(path, beats, on_progress)
    start = partial(chordfit.create, method, outputs=["chords", "key", *features], **parameters)
    if kind == "midi":
        from chord_extract.midi import read_events

        found = _run(start(), [read_events(path)], features, path, on_progress)
    else:
        with open_audio(path) as audio:
            plugin = start(sample_rate=audio.sample_rate, beats=times)
            found = _run(plugin, audio, features, path, on_progress)
        found = replace(found, sample_rate=audio.sample_rate, warnings=audio.warnings)
    if times is not None:
        source = os.fspath(beats) if isinstance(beats, str | os.PathLike) else "given"
        recorded = {**found.parameters, "beats": True if beats is True else source}
        found = replace(snapped(found, times), parameters=recorded)
    return replace(found, method=method)


def offered_outputs(method: str, parameters: Settings) -> dict[str, chordfit.Output]:
    """The method's outputs. Starting it also checks the parameters, and any model."""
    sample_rate = 44100 if find_method(method).input == "audio" else None
    return chordfit.create(method, sample_rate, **parameters).outputs


def _run(
    plugin: Plugin,
    blocks: Iterable[Any],
    features: Sequence[str],
    path: Path,
    on_progress: Callable[[], None],
) -> Transcription:
    collector = Collector(plugin, features)
    with blamed_on(path):
        for block in blocks:
            collector.add(plugin.process(block))
            on_progress()
        collector.add(plugin.getRemainingFeatures())
    return replace(collector.transcription(), source=path)


class Collector:
    """Gathers a plugin's `chords`, its `key` and the named numeric outputs, compactly."""

    def __init__(self, plugin: Plugin, features: Sequence[str] = ()) -> None:
        self._plugin = plugin
        self._segments: list[Segment] = []
        self._key_seconds: Counter[str] = Counter()
        self._tables = {name: (array("d"), array("d"), array("f")) for name in features}

    def add(self, features: Features) -> None:
        for chord in features["chords"]:
            start = self._segments[-1].end if self._segments else 0.0
            end = round(chord.timestamp + chord.duration, _TIME_DIGITS)
            confidence = round(float(chord.values[0]), _CONFIDENCE_DIGITS)
            if end > start:
                self._segments.append(Segment(start, end, chord.label, confidence))
        for key in features.get("key", ()):
            self._key_seconds.update({key.label: key.duration})
        for name, (times, durations, values) in self._tables.items():
            for feature in features[name]:
                times.append(feature.timestamp)
                durations.append(feature.duration)
                values.frombytes(np.asarray(feature.values, np.float32).tobytes())

    def transcription(self) -> Transcription:
        return Transcription(
            self._segments,
            self._segments[-1].end if self._segments else 0.0,
            parameters=self._plugin.parameters,
            version=chordfit.__version__,
            key=next((label for label, _ in self._key_seconds.most_common(1)), None),
            features={name: self._table(name) for name in self._tables},
        )

    def _table(self, name: str) -> FeatureTable:
        times, durations, values = map(np.asarray, self._tables[name])
        bins = self._plugin.outputs[name].bins
        return FeatureTable(times, durations, values.reshape(len(times), len(bins)), bins)
