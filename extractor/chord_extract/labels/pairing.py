"""Finding label files, and pairing them by name with recordings or with each other."""

import os
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from chord_extract.batch.discovery import walk
from chord_extract.errors import FileError
from chord_extract.labels import NotLabelFile, read_labels
from chord_extract.media import AUDIO_SUFFIXES, kind_by_name

SUFFIXES = (".lab", ".jams", ".audacity.txt", ".svl", ".txt", ".csv", ".tsv", ".json", ".sv")
"""In order of preference, where a piece has several label files."""
_ALWAYS_LABELS = (".lab", ".jams", ".audacity.txt")
_NEVER_LABELS = (".beats", ".chroma", ".basschroma", ".bothchroma", ".scores")


def label_suffix(name: str) -> str | None:
    if name.startswith("._"):
        return None
    return next((suffix for suffix in SUFFIXES if name.lower().endswith(suffix)), None)


def piece_name(name: str) -> str:
    """`song.lab` gives `song`, and `song.wav.txt` gives `song.wav`."""
    return name[: -len(label_suffix(name) or os.path.splitext(name)[1]) or None]


def without_media_suffix(name: str) -> str:
    return os.path.splitext(name)[0] if kind_by_name(name) else name


def folded(name: str) -> str:
    """Names that differ only as file systems do are the same name."""
    return unicodedata.normalize("NFC", name).casefold()


def files_below(folder: Path) -> Iterator[Path]:
    for parent, names in walk(folder):
        if isinstance(names, OSError):
            raise FileError(parent, names)
        yield from (parent / name for name in names)


def by_piece(files: Iterable[Path]) -> dict[str, list[Path]]:
    """The files with a label suffix, under their folded paths without it."""
    pieces: dict[str, list[Path]] = {}
    for file in files:
        if label_suffix(file.name):
            pieces.setdefault(folded(str(file.parent / piece_name(file.name))), []).append(file)
    return pieces


def preferred(files: Iterable[Path]) -> Path | None:
    """The best of one piece's files. Charts, chromagrams and notes are passed over."""
    ranked = sorted(files, key=lambda file: SUFFIXES.index(label_suffix(file.name) or ".lab"))
    return next(filter(_holds_labels, ranked), None)


def labelled_files(
    paths: Sequence[Path], kind: str = "audio"
) -> tuple[list[tuple[Path, Path]], list[Path]]:
    """Each `audio` or `midi` file among these files and folders with the label file beside it,
    and then those that have none."""
    recordings: dict[Path, None] = {}
    for path in paths:
        if path.is_dir():
            recordings |= {f: None for f in files_below(path) if kind_by_name(f.name) == kind}
        elif path.exists():
            recordings[path] = None
        else:
            raise FileError(path, "no such file or folder")
    folders = {recording.parent for recording in recordings}
    pieces = by_piece(file for folder in folders for file in folder.iterdir())
    pairs, unlabelled = [], []
    for recording in recordings:
        names = (folded(str(recording)), folded(str(recording.with_suffix(""))))
        labels = preferred(file for name in names for file in pieces.get(name, ()))
        if labels:
            pairs.append((recording, labels))
        else:
            unlabelled.append(recording)
    return pairs, unlabelled


def recording_beside(labels: Path) -> Path | None:
    """The audio file that a label file is named after, if there is exactly one."""
    base = labels.parent / piece_name(labels.name)
    names = [str(base)] if kind_by_name(base.name) else [f"{base}{s}" for s in AUDIO_SUFFIXES]
    found = list(filter(os.path.isfile, names))
    return Path(found[0]) if len(found) == 1 else None


def _holds_labels(path: Path) -> bool:
    if label_suffix(path.name) in _ALWAYS_LABELS:
        return True
    if piece_name(path.name).lower().endswith(_NEVER_LABELS):
        return False
    try:
        return bool(read_labels(path).segments)
    except FileError as error:
        return not isinstance(error, NotLabelFile)  # a fault is reported when the file is used
