"""Plays MIDI messages into notes, as a General MIDI synthesiser would."""

import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from chord_extract.midi.container import BEND, CONTROL, NOTE_OFF, NOTE_ON, PROGRAM, SYSEX, Message
from chord_extract.midi.notes import NOTE, Notes

UNRELEASED = 2.0  # seconds that a note sounds if it is never released
PEDAL_DECAY = 4.0  # seconds that the pedal keeps a released note audible

DRUM_CHANNEL = 9
UNPITCHED_PROGRAMS = frozenset({113, *range(115, 128)})  # percussion and sound effects
BANK, DATA_ENTRY, SUSTAIN, RESET_CONTROLLERS = 0, 6, 64, 121
NOTES_OFF, REGISTERED, UNREGISTERED = (120, 123), (101, 100), (99, 98)
BEND_RANGE, COARSE_TUNING = [0, 0], [0, 2]
GM2_DRUM_BANK, XG_DRUM_BANKS = 120, (126, 127)
_XG_ON = re.compile(rb"\x43.\x4c\x00\x00\x7e\x00", re.DOTALL)
_XG_PART_MODE = re.compile(rb"\x43.\x4c\x08([\x00-\x0f])\x07(.)", re.DOTALL)
_GS_RHYTHM_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
_GS_CHANNELS = (DRUM_CHANNEL, *range(DRUM_CHANNEL), *range(DRUM_CHANNEL + 1, 16))


@dataclass(slots=True)
class _Note:
    start: float
    end: float
    pitch: int
    velocity: int
    drum: bool
    released: bool = False


@dataclass
class _Channel:
    """One of a synthesiser's channels. A key is a track and a pitch."""

    drum_kit: bool
    notes: list[_Note] = field(default_factory=list)
    drum_bank: bool = False
    program: int = 0
    pedal: bool = False
    sustained: list[_Note] = field(default_factory=list)
    latest: dict[tuple[int, int], _Note] = field(default_factory=dict)
    previous: dict[tuple[int, int], _Note] = field(default_factory=dict)
    owed: dict[tuple[int, int], int] = field(default_factory=lambda: defaultdict(int))
    selected: list[int] = field(default_factory=lambda: [127, 127])  # a registered parameter
    bend_range: int = 2  # semitones
    transposition: int = 0
    bend_times: list[float] = field(default_factory=lambda: [0.0])
    bends: list[float] = field(default_factory=lambda: [0.0])  # semitones

    def strike(self, key: tuple[int, int], velocity: int, now: float) -> None:
        if key in self.latest:
            self.previous[key] = before = self.latest[key]
            before.end = min(before.end, now)
        drum = self.drum_kit or self.drum_bank or self.program in UNPITCHED_PROGRAMS
        pitch = key[1] + self.transposition
        self.latest[key] = note = _Note(now, now + UNRELEASED, pitch, velocity, drum)
        self.notes.append(note)
        self.owed[key] += 1

    def release(self, key: tuple[int, int], now: float) -> None:
        if not self.owed.get(key):
            return
        self.owed[key] -= 1
        note = self.latest[key]
        if note.released and not self.previous[key].released:
            # Two releases in a row: the two notes overlapped, and neither was forgotten.
            self.previous[key].end = note.start
        note.end, note.released = now + PEDAL_DECAY * self.pedal, True
        if self.pedal:
            self.sustained.append(note)

    def bend(self, amount: float, now: float) -> None:
        """Move the pitch wheel to between -1 and 1."""
        self.bend_times.append(now)
        self.bends.append(amount * self.bend_range)

    def control(self, number: int, value: int, now: float) -> None:
        if number in NOTES_OFF:
            for key in self.owed:
                if not self.latest[key].released:
                    self.release(key, now)
            self.owed.clear()
        elif number in (SUSTAIN, RESET_CONTROLLERS):
            self.pedal = number == SUSTAIN and value >= 64
            if not self.pedal:
                for note in self.sustained:
                    note.end = min(note.end, now)
                self.sustained.clear()
            if number == RESET_CONTROLLERS:
                self.bend(0, now)
        elif number in REGISTERED:
            self.selected[REGISTERED.index(number)] = value
        elif number in UNREGISTERED:
            self.selected = [127, 127]
        elif number == DATA_ENTRY and self.selected == BEND_RANGE:
            self.bend_range = value
        elif number == DATA_ENTRY and self.selected == COARSE_TUNING:
            self.transposition = value - 64

    def played(self) -> Notes:
        """The notes, each at the pitch to which it is bent half way through."""
        rows = []
        for note in self.notes:
            bend = self.bends[bisect_right(self.bend_times, (note.start + note.end) / 2) - 1]
            pitch = min(max(note.pitch + round(bend), 0), 127)
            rows.append((note.start, note.end, pitch, note.velocity, note.drum))
        return np.array(rows, dtype=NOTE)


def play(messages: list[Message], times: list[float]) -> Notes:
    """The notes in order of their starts, given each message's time in seconds."""
    channels: dict[tuple[int, int], _Channel] = {}
    drum_banks = {GM2_DRUM_BANK}

    def channel(port: int, number: int) -> _Channel:
        if (port, number) not in channels:
            channels[port, number] = _Channel(drum_kit=number == DRUM_CHANNEL)
        return channels[port, number]

    for (_, track, port, status, first, second), now in zip(messages, times, strict=True):
        if status < SYSEX:
            kind, own = status & 0xF0, channel(port, status & 0x0F)
            if kind == NOTE_ON and second:
                own.strike((track, first), second, now)
            elif kind in (NOTE_ON, NOTE_OFF):
                own.release((track, first), now)
            elif kind == BEND:
                own.bend((second * 128 + first) / 8192 - 1, now)
            elif kind == PROGRAM:
                own.program = first
            elif kind == CONTROL and first == BANK:
                own.drum_bank = second in drum_banks
            elif kind == CONTROL:
                own.control(first, second, now)
        elif status == SYSEX:
            if _XG_ON.match(second):
                drum_banks.update(XG_DRUM_BANKS)
            elif part := _XG_PART_MODE.match(second):
                channel(port, ord(part[1])).drum_kit = any(part[2])
            elif part := _GS_RHYTHM_PART.match(second):
                channel(port, _GS_CHANNELS[ord(part[1]) & 0x0F]).drum_kit = any(part[2])
    notes = np.concatenate([np.zeros(0, NOTE), *(own.played() for own in channels.values())])
    return notes[np.argsort(notes["start"], kind="stable")]
