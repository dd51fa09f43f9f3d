"""Beats before the chords and bars after them, for one section of a piece after another."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chordfit.arrays import Booleans, Floats, Integers, median, run_edges
from chordfit.chroma.front_end import Chromagram
from chordfit.rhythm import layers
from chordfit.rhythm.activations import Activations, activations, chance, compressed, running_mean
from chordfit.rhythm.bands import FRAME_RATE, BandStream
from chordfit.rhythm.bars import count_bars
from chordfit.rhythm.grid import Grid
from chordfit.rhythm.harmony import harmony_inputs
from chordfit.rhythm.pulse import find_beats, peak_heights

_PULSE_REACH = round(4 * FRAME_RATE)
_LEAST_CLARITY, _LEAST_MEAN_CLARITY = 0.03, 0.15  # held chords reach about 0.14
_LONGEST_REST = round(3 * FRAME_RATE)  # the count goes on through a shorter silence
_LEAD = 4  # frames by which a beat may come before its sound is above the gate
_FEWEST_BEATS = 4
_BREAK_BEATS = 3  # after a longer gap, the bars start afresh
_HARMONY_WEIGHT = 0.6
_PRIOR = -1.1  # both networks know that one beat in four starts a bar, which must count once


class Heard(NamedTuple):
    """A section's beats, its margins included."""

    times: Floats
    positions: Integers
    """0 where still unknown."""
    downbeats: Floats
    """The log odds of each, from the bands."""


class Tracker:
    def __init__(self, tempo: float | None, metre: int | None, given: Grid | None = None) -> None:
        self._tempo, self._metre, self._given = tempo, metre, given
        self._final = Grid(np.zeros(0), np.zeros(0, int))
        self._final_until = 0.0

    def find_beats(self, stream: BandStream, section: Chromagram) -> Heard:
        """The beats of the next section. Those that the section before returned stay."""
        start, end = section.times[0], section.times[-1]
        first = math.ceil(start * FRAME_RATE)
        bands = stream.take(first, math.floor(end * FRAME_RATE) + 1)
        return self.beats_in(bands, first, section)

    def beats_in(self, bands: Floats, first: int, section: Chromagram) -> Heard:
        """The same from the section's bands, which start at frame `first` of the piece."""
        start = first / FRAME_RATE
        odds = activations(compressed(bands), layers.shipped("beats"))
        if self._given is not None:
            new = self._given.between(self._final_until, start + len(bands) / FRAME_RATE + 1)
        else:
            clock = start + np.arange(len(bands)) / FRAME_RATE
            times = start + self._track(odds, np.interp(clock, section.times, section.silent) < 1)
            new = Grid(times, np.zeros(len(times), int)).between(self._seam(), np.inf)
        old = self._final.between(start, np.inf)
        times, positions = np.append(old.times, new.times), np.append(old.positions, new.positions)
        frames = np.round((times - start) * FRAME_RATE).astype(int)
        return Heard(times, positions, odds.downbeat.take(frames, mode="clip"))

    def find_bars(self, heard: Heard, section: Chromagram, chords: Integers, end: float) -> Grid:
        """The beats up to `end` that are not yet returned, each with its place in the bar."""
        positions = heard.positions.copy()
        for run in _runs(heard.times):
            if not positions[run].all():
                odds = heard.downbeats[run]
                if len(odds) > 1:
                    inputs = harmony_inputs(section, chords, heard.times[run])
                    harmony = layers.run(layers.shipped("bars"), inputs)[:, 0]
                    odds = odds + _HARMONY_WEIGHT * (harmony - _PRIOR)
                positions[run] = count_bars(odds, self._metre, positions[run])
        returned = np.nextafter(self._final.times[-1], np.inf) if len(self._final.times) else 0.0
        self._final, self._final_until = Grid(heard.times, positions).between(0, end), end
        return self._final.between(returned, end)

    def _seam(self) -> float:
        """Two sections may place one beat on either side of their seam: it must come once."""
        last = self._final.times[-2:]
        if len(last) < 2:
            return self._final_until
        half = min(last[1] - last[0], 2.0) / 2
        return float(max(last[1] + half, self._final_until - half))

    def _track(self, odds: Activations, audible: Booleans) -> Floats:
        clarity = running_mean(chance(odds.pulse), _PULSE_REACH) * peak_heights(
            odds.beat, FRAME_RATE
        )
        if self._tempo:  # whoever gives a tempo says that there is a pulse
            clarity[:] = 1
        audible = audible | (odds.beat > 0)  # the gate can miss a click
        found: list[Floats] = [np.zeros(0)]
        for first, stop in _stretches(audible & (clarity > _LEAST_CLARITY)):
            if clarity[first:stop].mean() > _LEAST_MEAN_CLARITY:
                times = find_beats(odds.beat[first:stop], FRAME_RATE, self._tempo)
                if len(times) >= _FEWEST_BEATS:
                    found.append(first / FRAME_RATE + times)
        return np.concatenate(found)


def _stretches(active: Booleans) -> list[tuple[int, int]]:
    """The runs of active frames, joined across short rests."""
    stretches: list[tuple[int, int]] = []
    for first, stop in pairwise(run_edges(active).tolist()):
        if active[first]:
            joins = stretches and first - stretches[-1][1] < _LONGEST_REST
            stretches.append((stretches.pop()[0] if joins else max(0, first - _LEAD), stop))
    return stretches


def _runs(times: Floats) -> list[slice]:
    gaps = np.diff(times)
    breaks = np.flatnonzero(gaps > _BREAK_BEATS * (median(gaps) if len(gaps) else 0)) + 1
    return [slice(*ends) for ends in pairwise([0, *breaks, len(times)])]
