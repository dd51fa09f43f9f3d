"""WAV and AIFF through libsndfile, which starts faster than FFmpeg and reads them faster."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from chord_extract.audio.headers import declared_length, read_at
from chord_extract.audio.stream import BLOCK, AudioStream

# Integers are left for the engine to scale: libsndfile takes ten times as long over it.
_SAMPLE_TYPES = {
    **dict.fromkeys(("PCM_S8", "PCM_U8", "PCM_16", "ULAW", "ALAW"), "int16"),
    **dict.fromkeys(("PCM_24", "PCM_32"), "int32"),
    **dict.fromkeys(("FLOAT", "DOUBLE"), "float32"),
}


def open_uncompressed(path: Path, file: BinaryIO) -> AudioStream | None:
    """None for a file that FFmpeg must read instead."""
    if read_at(file, 0, 4) not in (b"RIFF", b"RF64", b"FORM"):
        return None
    declared = declared_length(file)
    if declared.understated:
        return None
    import soundfile

    try:
        # A descriptor, since soundfile reads meaning into names and cannot take every name.
        sound = soundfile.SoundFile(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)))
    except soundfile.SoundFileError:
        return None
    if sound.subtype not in _SAMPLE_TYPES:
        sound.close()
        return None
    return _UncompressedAudio(path, sound, declared.frames or sound.frames)


class _UncompressedAudio(AudioStream):
    def __init__(self, path: Path, sound: Any, declared_frames: float) -> None:
        super().__init__(path)
        self._sound = sound
        self.sample_rate = sound.samplerate
        self.channels = sound.channels
        self.declared_seconds = declared_frames / sound.samplerate

    def _interleaved_blocks(self) -> Iterator[Any]:
        sample_type = _SAMPLE_TYPES[self._sound.subtype]
        while len(block := self._sound.read(BLOCK, sample_type, always_2d=True)):
            yield block

    def close(self) -> None:
        self._sound.close()
