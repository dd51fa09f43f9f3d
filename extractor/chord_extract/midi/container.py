"""Opens a Standard MIDI File with mido, sparing it what real files hold and it refuses."""

import io
import re
import struct
from pathlib import Path

import mido

from chord_extract.errors import FileError
from chord_extract.files import open_input

LARGEST_FILE = 4 * 2**20  # bytes; a symphony is under a quarter of it
_CHUNK = struct.Struct(">4sI")
_HEADER = struct.Struct(">4sIHH")
# mido takes quadratic time over a number that never ends.
_ENDLESS_NUMBER = re.compile(rb"(?<![\x80-\xff])[\x80-\xff]{16384}")
_KEY_SIGNATURE = re.compile(rb"(?<=[\x00-\x7f]\xff\x59\x02)..", re.DOTALL)


def _tracks_only(data: bytes) -> bytes:
    """The header and the track chunks, without a RIFF wrapper or makers' own chunks."""
    if data[:4] == b"RIFF" and data[8:16] == b"RMIDdata":
        data = data[20:]
    if not data.startswith(b"MThd"):
        raise ValueError("it does not start with a MIDI header")
    if len(data) < _HEADER.size + 2:
        raise EOFError
    _, header_size, _, track_count = _HEADER.unpack_from(data)
    at = _CHUNK.size + header_size
    chunks = [data[:at]]
    while len(chunks) <= track_count:
        if at + _CHUNK.size > len(data):
            raise EOFError
        name, size = _CHUNK.unpack_from(data, at)
        stop = at + _CHUNK.size + size
        if stop > len(data):
            raise EOFError
        if name == b"MTrk":
            chunks.append(data[at:stop])
        at = stop
    if any(_ENDLESS_NUMBER.search(chunk) for chunk in chunks):
        raise ValueError("it holds a number of thousands of digits")
    return b"".join(chunks)


def _parse(data: bytes) -> mido.MidiFile:
    try:
        return mido.MidiFile(file=io.BytesIO(data), clip=True)
    except mido.KeySignatureError:
        # Some sequencers write keys that do not exist. Keys are not used here.
        return mido.MidiFile(file=io.BytesIO(_KEY_SIGNATURE.sub(b"\0\0", data)), clip=True)


def open_midi(path: Path) -> mido.MidiFile:
    """Parse the file, or raise a FileError that says what is wrong with it."""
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
        return _parse(_tracks_only(data))
    except EOFError as error:
        raise FileError(path, "the MIDI file is cut off") from error
    except LookupError as error:
        raise FileError(path, "not a valid MIDI file: a message is malformed") from error
    except (OSError, ValueError, TypeError, mido.KeySignatureError) as error:
        raise FileError(path, f"not a valid MIDI file: {error}") from error
