"""Decodes a Standard MIDI File into timed messages.

mido takes several times as long, and refuses a whole file for one odd message that chords
do not depend on, such as a key signature of sixteen sharps.
"""

import struct
from operator import itemgetter
from pathlib import Path
from typing import Any

from chord_extract.errors import FileError
from chord_extract.files import open_input

LARGEST_FILE = 4 * 2**20  # bytes; a symphony is under a quarter of it
NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, PRESSURE, BEND = 0x80, 0x90, 0xB0, 0xC0, 0xD0, 0xE0
SYSEX, ESCAPE, META = 0xF0, 0xF7, 0xFF
PORT, END_OF_TRACK, TEMPO, TIME_SIGNATURE = 0x21, 0x2F, 0x51, 0x58
_CHUNK = struct.Struct(">4sI")
_HEADER = struct.Struct(">4sIHHh")

Message = tuple[int, int, int, int, int, Any]
"""Tick, track, port, status, and two data bytes; for META and SYSEX, a type and bytes."""


def _number(data: bytes, at: int) -> tuple[int, int]:
    """A variable-length number, and the place after it."""
    value = 0
    for place in range(at, at + 8):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    raise ValueError("a number in it is out of range")


def _track_messages(data: bytes, track: int) -> list[Message]:
    """Raises IndexError if the last message is not whole."""
    messages: list[Message] = []
    at = tick = port = running = 0
    while at < len(data):
        delta, at = (data[at], at + 1) if data[at] < 0x80 else _number(data, at)
        tick += delta
        status, at = (running, at) if data[at] < 0x80 else (data[at], at + 1)
        if NOTE_OFF <= status < SYSEX:
            running, first, second = status, data[at], 0
            if not PROGRAM <= status < BEND:
                at += 1
                second = min(data[at], 0x7F)  # some editors let velocities overflow
            if first > 0x7F and status < CONTROL:
                raise ValueError(f"track {track + 1} has a note number above 127")
            messages.append((tick, track, port, status, first, second))
            at += 1
        elif status in (META, SYSEX, ESCAPE):
            kind = data[at] if status == META else 0
            size, at = _number(data, at + (status == META))
            body, at = data[at : at + size], at + size
            if len(body) < size:
                raise IndexError
            messages.append((tick, track, port, status, kind, body))
            if kind == PORT and body:
                port = body[0]
            elif kind == END_OF_TRACK:
                break
        elif status < ESCAPE:  # those above are clock signals, which have no data
            raise ValueError(f"track {track + 1} has a malformed message")
    return messages


def _decode(data: bytes) -> tuple[list[Message], int]:
    if data[:4] == b"RIFF" and data[8:16] == b"RMIDdata":
        data = data[20:]
    if not data.startswith(b"MThd"):
        raise ValueError("it does not start with a MIDI header")
    _, header_size, kind, track_count, division = _HEADER.unpack_from(data)
    if kind > 1:
        raise ValueError(f"it is of type {kind}; save it as type 0 or 1")
    if division == 0 or (division < 0 and division & 0xFF == 0):
        raise ValueError("its time division is zero")
    messages: list[Message] = []
    at, track = _CHUNK.size + header_size, 0
    # Some writers count fewer tracks than they write.
    while track < track_count or data.startswith(b"MTrk", at):
        name, size = _CHUNK.unpack_from(data, at)
        start, at = at + _CHUNK.size, at + _CHUNK.size + size
        if at > len(data):
            raise IndexError
        if name == b"MTrk":  # others are makers' own
            messages += _track_messages(data[start:at], track)
            track += 1
    return sorted(messages, key=itemgetter(0)), division


def read_messages(path: Path) -> tuple[list[Message], int]:
    """The messages of all tracks in order of time, and the header's time division."""
    with open_input(path) as file:
        try:
            data = file.read(LARGEST_FILE + 1)
        except OSError as error:
            raise FileError(path, error) from error
    if not data:
        raise FileError(path, "the file is empty")
    if len(data) > LARGEST_FILE:
        raise FileError(path, f"a MIDI file may have {LARGEST_FILE >> 20} MB at most")
    try:
        return _decode(data)
    except (IndexError, struct.error) as error:
        raise FileError(path, "the MIDI file is cut off") from error
    except ValueError as error:
        raise FileError(path, f"cannot be read as MIDI: {error}") from error
