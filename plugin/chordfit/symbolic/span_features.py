"""What the segment model sees: features of whole spans of events, beyond the paper.

A *channel* is a value for each of the twelve pitch classes, weighted by its interval from
a label's root. A *scalar* is one value, weighted by the label's type. A block of features
is its channels followed by its scalars. What an event table lacks (register, doubling,
attacks) is zero, so a model trained on a table ignores those features in MIDI too.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chordfit.symbolic.events import Events, beats, masks, one_hot, shifted
from chordfit.symbolic.paper_features import ACCENTED

LONGEST_SPAN = 24  # events; a longer chord is several spans with one label
LONGEST_EVENT = 4.0  # beats; a note held longer is no more evidence
REACH = 24.0  # beats each side of an event that tell its key and its texture
AMONG_BLOCKS = 0.5  # of the block chords' texture
IN_KEY = 0.3  # of the key profile
LENGTH_EDGES = np.array([0.4, 0.8, 1.25, 1.75, 2.25, 3.25, 3.75, 4.25, 6.25], dtype=np.float32)
NO_PITCH = 255
BLOCK_CHORD = 1 << 12  # marks a span's set of notes if it is one block chord among others
_MEMBERS = ((np.arange(4096)[:, None] >> np.arange(12)) & 1).astype(np.float32)


class Block(NamedTuple):
    """Features on the last axis: 12 for each channel, then the scalars."""

    values: NDArray[np.float32]
    channels: int


def _block(channels: list[NDArray[Any]], scalars: list[NDArray[Any]]) -> Block:
    return Block(np.concatenate(channels + scalars, axis=-1, dtype=np.float32), len(channels))


def _a_step_from(notes: NDArray[np.bool_], steps: tuple[int, ...]) -> NDArray[np.bool_]:
    return np.asarray(notes[:, (np.arange(12)[:, None] - steps) % 12].any(axis=2))


def _accents(events: Events) -> NDArray[np.bool_]:
    """Accents from the metre and accents from velocity are different evidence."""
    return one_hot(events["accent"] - 1 + 5 * events["metrical"], 10)


def _low_bass(events: Events) -> NDArray[np.float32]:
    """The bass, by how surely its register is a bass line's: 0 from G3 up, 1 from G2 down."""
    pitch = events["bass_pitch"].astype(np.float32)
    depth = np.clip((55 - pitch) / 12, 0, 1) * (pitch > 0)
    return np.asarray(one_hot(events["bass"]) * depth[:, None], dtype=np.float32)


def _beats_around(marks: NDArray[np.bool_], length: NDArray[np.float32]) -> NDArray[np.float64]:
    """For how many beats each column of `marks` is true, within REACH of each event."""
    time = np.cumsum(length, dtype=np.float64)
    total = np.zeros((len(marks) + 1, marks.shape[1]))
    np.cumsum(marks * length[:, None], axis=0, out=total[1:])
    first, last = np.searchsorted(time, [time - REACH, time + REACH])
    return np.asarray(total[last] - total[first])


def _key_profile(events: Events, length: NDArray[np.float32]) -> NDArray[np.float64]:
    """How much each pitch class sounds around each event: the key, without naming it."""
    profile = _beats_around(events["pitch_classes"], length)
    return np.asarray(np.sqrt(profile / np.maximum(profile.max(axis=1, keepdims=True), 1e-6)))


def is_block(events: Events) -> NDArray[np.bool_]:
    """Whether an event is a chord whose notes are all struck together."""
    notes = events["pitch_classes"]
    return np.asarray((notes.sum(axis=1) >= 3) & (events["struck"] == notes).all(axis=1))


def textures(events: Events, length: NDArray[np.float32]) -> NDArray[np.float64]:
    """(T, 2): how nearly the music around each event is a lone line, and block chords."""
    count = events["pitch_classes"].sum(axis=1)
    lone = (count == 1) & events["struck"].any(axis=1)
    beats = _beats_around(np.column_stack([lone, is_block(events), count > 0]), length)
    return np.asarray((beats[:, :2] / np.maximum(beats[:, 2:], 1e-6)) ** 3)


def _by_texture(block: Block, texture: NDArray[np.float64]) -> Block:
    """The features, and a copy for each texture.

    A lone melody implies chords that it never states, while in block chords every note counts.
    """
    channels, scalars = np.split(block.values, [12 * block.channels], axis=1)
    gates = [1, *texture.T[:, :, None]]
    values = [part * gate for part in (channels, scalars) for gate in gates]
    return Block(np.concatenate(values, axis=1, dtype=np.float32), len(gates) * block.channels)


def inside(events: Events, length: NDArray[np.float32], key: NDArray[np.float64]) -> Block:
    """Features that are summed over a span's events, each by its length in beats."""
    notes, bass = events["pitch_classes"], one_hot(events["bass"])
    before, after = shifted(notes, -1), shifted(notes, 1)
    strong = (events["accent"] >= ACCENTED)[:, None]
    top = one_hot(events["top_pitch"] % 12) & (events["top_pitch"] > 0)[:, None]
    voices = events["voices"]
    steps = (-2, -1, 1, 2)
    passing = ~before & ~after & _a_step_from(before & ~notes, steps)
    passing &= _a_step_from(after & ~notes, steps)
    suspended = before & ~after & _a_step_from(after & ~notes, (1, 2))
    channels = [
        notes,
        notes & strong,
        notes & passing,
        notes & suspended,
        bass,
        bass & strong,
        _low_bass(events),
        top & (voices < 1.01),  # most likely melody alone
        3 * voices / np.maximum(voices.sum(axis=1, keepdims=True), 3),
        key,
        key > IN_KEY,
    ]
    block = _block(channels, [one_hot(np.minimum(notes.sum(axis=1), 4), 5)])
    return Block(block.values * length[:, None], block.channels)


def opening(events: Events, key: NDArray[np.float64]) -> Block:
    """Features of a span's first event, and of the one before it."""
    notes, bass = events["pitch_classes"], one_hot(events["bass"])
    before, low = shifted(notes, -1), _low_bass(events)
    channels = [
        notes,
        before,
        notes & before,
        events["struck"],
        bass,
        shifted(bass, -1),
        low,
        key,
    ]
    pitch = events["bass_pitch"].astype(np.float32)
    signs_of_change = [
        np.ones(len(events)),
        events["accent"] > shifted(events["accent"], -1),
        events["accent"] > shifted(events["accent"], 1),
        events["bass"] != shifted(events["bass"], -1),
        (bass & events["struck"]).any(axis=1),
        (low * events["struck"]).sum(axis=1),
        np.clip((shifted(pitch, -1) - pitch) / 12, 0, 1),
        np.minimum(events["struck"].sum(axis=1), 4) / 4,
        (notes != before).any(axis=1),
    ]
    return _block(channels, [_accents(events), np.stack(signs_of_change, axis=1)])


def closing(events: Events) -> Block:
    """Features of a span's last event, and of the one after it."""
    notes, bass = events["pitch_classes"], one_hot(events["bass"])
    return _block([notes, bass, shifted(notes, 1), shifted(bass, 1)], [])


class SpanObservation:
    """The features of one piece. Span (t, n) is the n + 1 events that end with event t."""

    def __init__(self, events: Events) -> None:
        self.length = np.clip(beats(events), 0.01, LONGEST_EVENT)
        self.accent = events["accent"]
        key, texture = _key_profile(events, self.length), textures(events, self.length)
        self.inside = _by_texture(inside(events, self.length, key), texture)
        self.opening = _by_texture(opening(events, key), texture)
        self.closing = closing(events)
        self.masks = masks(events["pitch_classes"])
        self._unions = np.bitwise_or.accumulate(_looking_back(self.masks), axis=1)
        pitch = np.where(events["bass_pitch"] > 0, events["bass_pitch"], NO_PITCH)
        lowest = np.minimum.accumulate(_looking_back(pitch), axis=1)
        self._lowest = np.where(lowest == NO_PITCH, 0, 1 << (lowest % 12).astype(np.int64))
        basses = masks(one_hot(events["bass"]))
        self._basses = np.bitwise_or.accumulate(_looking_back(basses), axis=1)
        steady = self._unions == np.bitwise_and.accumulate(_looking_back(self.masks), axis=1)
        self.span_sets = self._unions | BLOCK_CHORD * (steady & (texture[:, 1:] > AMONG_BLOCKS))
        # The strongest accent after a span's first event; 0 for a single event.
        self._inner_accent = np.zeros(self._unions.shape, dtype=np.int8)
        strongest = np.maximum.accumulate(_looking_back(self.accent), axis=1)
        self._inner_accent[:, 1:] = strongest[:, :-1]
        self._metrical = events["metrical"]
        summed = np.column_stack([events["pitch_classes"], events["voices"], np.ones(len(events))])
        self._totals = np.vstack([np.zeros(25), np.cumsum(summed * self.length[:, None], axis=0)])

    def whole(self, last: NDArray[np.intp], extra: NDArray[np.intp]) -> Block:
        """Features of the spans (`last`, `extra`) that no sum over events can express."""
        first = np.maximum(last - extra, 0)
        totals = (self._totals[last + 1] - self._totals[first]).astype(np.float32)
        sounding, voices, length = np.split(totals, [12, 24], axis=-1)
        # A seventh belongs to the chord if it is played as much as a note of the triad.
        third_most = np.maximum(np.sort(voices, axis=-1)[..., -3:-2], 0.01)
        prominent = np.minimum(voices / third_most, 1) ** 2
        notes, lowest = _MEMBERS[self._unions[last, extra]], _MEMBERS[self._lowest[last, extra]]
        inner = self._inner_accent[last, extra]
        channels = [
            notes,
            notes * np.minimum(length, 4) / 2,
            np.sqrt(sounding / length),
            prominent * np.minimum(length, 4) / 2,
            lowest,
            _MEMBERS[self._basses[last, extra]],
        ]
        scalars = [
            one_hot(np.searchsorted(LENGTH_EDGES, length[..., 0]), len(LENGTH_EDGES) + 1),
            one_hot(inner + 6 * self._metrical[last], 12),
            one_hot(np.sign(inner - self.accent[first]), 2),
        ]
        return _block(channels, scalars)


def _looking_back(values: NDArray[Any]) -> NDArray[Any]:
    """(T, LONGEST_SPAN): the values at t, t - 1, t - 2 ..., the first standing in before 0."""
    padded = np.concatenate([np.repeat(values[:1], LONGEST_SPAN - 1), values])
    return sliding_window_view(padded, LONGEST_SPAN)[:, ::-1]
