"""What headers say of a file's length. The decoders pass over a wrong one without a word."""

import os
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

_MOST_CHUNKS = 1000
_PLACEHOLDERS = (0, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)  # from writers that cannot seek
_LONGEST_OGG_PAGE = 65307


class DeclaredLength(NamedTuple):
    frames: float | None = None
    understated: bool = False
    """The samples go on past the length that the header gives."""


def declared_length(file: BinaryIO) -> DeclaredLength:
    """For a WAV, RF64 or AIFF file."""
    size = file.seek(0, os.SEEK_END)
    is_aiff = read_at(file, 0, 4) == b"FORM"
    frames_a_byte, long_length = 0.0, None
    for name, start, length in _chunks(file, ">" if is_aiff else "<"):
        body = read_at(file, start, 16).ljust(16, b"\0")
        if name == b"COMM":
            return DeclaredLength(struct.unpack(">2xI10x", body)[0])
        if name == b"ds64":
            long_length = struct.unpack("<8xQ", body)[0]
        elif name == b"fmt ":
            rate, bytes_a_second = struct.unpack("<4xII4x", body)
            frames_a_byte = rate / bytes_a_second if bytes_a_second else 0.0
        elif name == b"data":
            length = length if long_length is None else long_length
            understated = _holds_samples(file, start + length, size)
            unknown = understated or length in _PLACEHOLDERS
            return DeclaredLength(None if unknown else length * frames_a_byte, understated)
    return DeclaredLength()


def ogg_has_end(file: BinaryIO) -> bool:
    """Whether the last page is marked as the end of its stream."""
    size = file.seek(0, os.SEEK_END)
    tail = read_at(file, max(0, size - _LONGEST_OGG_PAGE), _LONGEST_OGG_PAGE)
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27 or not page[5] & 4:
        return False
    return len(page) >= 27 + page[26] + sum(page[27 : 27 + page[26]])


def read_at(file: BinaryIO, position: int, length: int) -> bytes:
    file.seek(position)
    return file.read(length)


def _chunks(file: BinaryIO, byte_order: str) -> Iterator[tuple[bytes, int, int]]:
    position = 12
    for _ in range(_MOST_CHUNKS):
        if len(header := read_at(file, position, 8)) < 8:
            return
        name, length = struct.unpack(f"{byte_order}4sI", header)
        yield name, position + 8, length
        position += 8 + length + length % 2


def _holds_samples(file: BinaryIO, position: int, size: int) -> bool:
    """Whether what follows the declared samples is more than padding, a chunk or a tag."""
    if size - position < 1024:
        return False
    found = re.match(rb"\0?(?:ID3|TAG|APETAGEX|[\w ]{4}(.{4}))", read_at(file, position, 9), re.S)
    return not found or int.from_bytes(found[1] or b"", "little") > size - position
