"""Plays a MIDI file's messages into notes in seconds."""

from collections import defaultdict
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from chord_extract.errors import FileError
from chord_extract.midi.notes import NOTE, Grid, Metre, Notes, Performance

LONGEST_HOURS = 12
UNRELEASED = 2.0  # seconds that a note sounds if it is never released
PEDAL_DECAY = 4.0  # seconds that the pedal keeps a released note audible
LONGEST_BAR = 64  # quarter notes; a time signature beyond it is ignored

DRUM_CHANNEL = 9
UNPITCHED_PROGRAMS = frozenset({113, *range(115, 128)})  # percussion and sound effects
BANK, SUSTAIN, RESET_CONTROLLERS = 0, 64, 121
NOTES_OFF = frozenset({120, 123})
GM2_DRUM_BANK, XG_DRUM_BANK = 120, 127
XG_ON = (0x4C, 0x00, 0x00, 0x7E, 0x00)

Timed = tuple[int, int, int, Any]  # tick, track, port, mido's message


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

    def strike(self, key: tuple[int, int], velocity: int, now: float) -> None:
        if key in self.latest:
            self.previous[key] = before = self.latest[key]
            before.end = min(before.end, now)
        drum = self.drum_kit or self.drum_bank or self.program in UNPITCHED_PROGRAMS
        self.latest[key] = note = _Note(now, now + UNRELEASED, key[1], velocity, drum)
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


def _merged(tracks: list[list[Any]]) -> list[Timed]:
    messages = []
    for number, track in enumerate(tracks):
        tick = port = 0
        for message in track:
            tick += message.time
            if message.type == "midi_port":
                port = message.port
            messages.append((tick, number, port, message))
    return sorted(messages, key=itemgetter(0))


def _clock(messages: list[Timed], division: int) -> tuple[list[float], Grid | None]:
    """The time of each message in seconds, and the grid."""
    ticks = np.array([message[0] for message in messages], dtype=np.float64)
    if division < 0:  # minus the frames a second, then the ticks a frame
        frames = -(division >> 8)
        return (ticks / ((29.97 if frames == 29 else frames) * (division & 0xFF))).tolist(), None
    tempi, metres = {0.0: 0.5}, {0.0: Metre(0.0, 4, 4)}
    for tick, _, _, message in messages:
        if message.type == "set_tempo" and message.tempo > 0:
            tempi[tick / division] = message.tempo / 1e6
        elif message.type == "time_signature":
            metre = Metre(tick / division, message.numerator, message.denominator)
            if 1 / 8 <= metre.bar <= LONGEST_BAR:
                metres[metre.start] = metre
    quarters = np.array([*tempi, ticks[-1] / division + 1])
    seconds = np.append(0, np.cumsum(np.diff(quarters) * list(tempi.values())))
    grid = Grid(seconds, quarters, tuple(metres.values()))
    return np.interp(ticks / division, quarters, seconds).tolist(), grid


def _play(messages: list[Timed], times: list[float]) -> Notes:
    channels: dict[tuple[int, int], _Channel] = {}
    drum_banks = {GM2_DRUM_BANK}
    for (_, track, port, message), now in zip(messages, times, strict=True):
        kind = message.type
        if kind == "sysex" and message.data[2:] == XG_ON:
            drum_banks.add(XG_DRUM_BANK)
        if kind not in ("note_on", "note_off", "control_change", "program_change"):
            continue
        if (channel := channels.get((port, message.channel))) is None:
            channel = channels[port, message.channel] = _Channel(message.channel == DRUM_CHANNEL)
        if kind == "note_on" and message.velocity:
            channel.strike((track, message.note), message.velocity, now)
        elif kind in ("note_on", "note_off"):
            channel.release((track, message.note), now)
        elif kind == "program_change":
            channel.program = message.program
        elif message.control == BANK:
            channel.drum_bank = message.value in drum_banks
        else:
            channel.control(message.control, message.value, now)
    rows = [
        (n.start, n.end, n.pitch, n.velocity, n.drum) for c in channels.values() for n in c.notes
    ]
    notes = np.array(rows, dtype=NOTE)
    return notes[np.argsort(notes["start"], kind="stable")]


def read_performance(path: Path) -> Performance:
    """Read a file of type 0 or 1. It lasts until its last message."""
    from chord_extract.midi.container import open_midi  # mido takes 50 ms to import

    midi = open_midi(path)
    if midi.type not in (0, 1):
        raise FileError(path, f"MIDI type {midi.type} is not supported; save it as type 1")
    division = midi.ticks_per_beat
    if division == 0 or (division < 0 and division & 0xFF == 0):
        raise FileError(path, "not a valid MIDI file: its time division is zero")
    messages = _merged(midi.tracks)
    if not any(message.type == "note_on" and message.velocity for *_, message in messages):
        raise FileError(path, "the MIDI file holds no notes")
    if messages[-1][0] >= 2**53:
        raise FileError(path, "not a valid MIDI file: a time in it is out of range")
    times, grid = _clock(messages, division)
    if times[-1] > LONGEST_HOURS * 3600:
        raise FileError(
            path,
            f"the MIDI file claims {times[-1] / 3600:,.0f} hours of music; "
            f"the limit is {LONGEST_HOURS}",
        )
    notes = _play(messages, times)
    # Notes struck at the very end, and never released, still need time to sound.
    duration = times[-1] if times[-1] > notes["start"][-1] else times[-1] + UNRELEASED
    notes["end"] = np.minimum(notes["end"], duration)
    return Performance(notes, duration, grid)
