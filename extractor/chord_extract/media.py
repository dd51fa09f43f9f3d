"""Which files are inputs, and of what kind."""

import os
from pathlib import Path

from chord_extract.files import open_input

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".bwf", ".rf64", ".w64", ".aif", ".aiff", ".aifc", ".au", ".caf"}
    | {".flac", ".wv", ".ape", ".ogg", ".oga", ".opus", ".mp2", ".mp3", ".aac", ".m4a", ".m4b"}
    | {".wma", ".mka", ".ac3"}
    | {
        ".mp4",
        ".m4v",
        ".mov",
        ".mkv",
        ".webm",
        ".avi",
        ".ogv",
        ".wmv",
        ".flv",
        ".mpg",
        ".mpeg",
        ".3gp",
    }
)
MIDI_SUFFIXES = frozenset({".mid", ".midi"})
_OWN_MIDI = ".chords.mid"


def kind_by_name(name: str) -> str | None:
    """`audio` or `midi`; None for other files, macOS's `._` files and our own chord tracks."""
    name = name.lower()
    suffix = os.path.splitext(name)[1]
    if name.startswith("._") or name.endswith(_OWN_MIDI):
        return None
    return "audio" if suffix in AUDIO_SUFFIXES else "midi" if suffix in MIDI_SUFFIXES else None


def kind_of(path: Path) -> str:
    """`audio` or `midi`, for a file that is to be analysed."""
    with open_input(path) as file:
        is_midi = file.read(4) == b"MThd" or path.suffix.lower() in MIDI_SUFFIXES
    return "midi" if is_midi else "audio"
