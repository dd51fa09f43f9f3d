"""Errors about files, and text that is safe to show."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chordfit import ChordfitError

# Controls, bytes that were not UTF-8, marks that reverse text, and what XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class FileError(ChordfitError):
    """A problem with one file."""

    def __init__(self, path: str | os.PathLike[str], cause: str | OSError) -> None:
        super().__init__(path, cause)
        self.path = Path(path)
        self.cause = cause if isinstance(cause, str) else cause.strerror or str(cause)

    def __str__(self) -> str:
        return printable(f"{self.path}: {self.cause}")


@contextmanager
def blamed_on(path: Path) -> Iterator[None]:
    """An error of ours that names no file yet becomes one about this file."""
    try:
        yield
    except FileError:
        raise
    except ChordfitError as error:
        raise FileError(path, str(error)) from error


def printable(text: object) -> str:
    """The text on one line, with escapes for the characters that a terminal or XML cannot take."""
    return _UNPRINTABLE.sub(_escape, str(text))


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    if code < 0x100 or 0xDC80 <= code <= 0xDCFF:
        return f"\\x{code & 0xFF:02x}"
    return f"\\u{code:04x}"
