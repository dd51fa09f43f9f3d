"""The encoding that plugin/bridge/reader.c reads: four-byte words, in the machine's byte order."""

import struct
from collections.abc import Sequence


def integer(value: int) -> bytes:
    return struct.pack("=I", value)


def floats(*values: float) -> bytes:
    return struct.pack(f"={len(values)}f", *values)


def text(value: str) -> bytes:
    """UTF-8, and then one to four zeros. A path's bytes that are not UTF-8 pass unchanged."""
    encoded = value.encode(errors="surrogateescape").replace(b"\0", b"?")
    return encoded + bytes(4 - len(encoded) % 4)


def listed(items: Sequence[bytes]) -> bytes:
    return integer(len(items)) + b"".join(items)


def texts(values: Sequence[str]) -> bytes:
    return listed([text(value) for value in values])
