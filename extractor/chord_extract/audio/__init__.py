"""Decoding audio files block by block."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chord_extract.audio.stream import AudioStream
from chord_extract.audio.uncompressed import open_uncompressed
from chord_extract.errors import FileError
from chord_extract.files import open_input


@contextmanager
def open_audio(path: Path) -> Iterator[AudioStream]:
    """The decoder is chosen by the file's content, never by its name."""
    with open_input(path) as file:
        if not file.read(1):
            raise FileError(path, "the file is empty")
        stream = open_uncompressed(path, file)
        if stream is None:
            from chord_extract.audio.compressed import CompressedAudio

            stream = CompressedAudio(path, file)
        try:
            stream.check_limits()
            yield stream
        finally:
            stream.close()
