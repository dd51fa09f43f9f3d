"""Which estimate belongs to which reference."""

import os
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from chord_extract.errors import FileError
from chord_extract.labels.pairing import (
    by_piece,
    files_below,
    folded,
    piece_name,
    preferred,
    without_media_suffix,
)
from chordfit import ChordfitError

Pieces = dict[str, Path]
"""Label files by name: the path below their folder, without its suffix."""

# From strict to loose: `a/song.wav`, then `a/song`, then `song`.
_KEYS: tuple[Callable[[str], str], ...] = (
    folded,
    lambda name: folded(without_media_suffix(name)),
    lambda name: folded(without_media_suffix(PurePosixPath(name).name)),
)


class System(NamedTuple):
    name: str
    estimates: Pieces
    """By the name of the reference."""
    unmatched: list[Path]
    ambiguous: dict[str, list[Path]]


def find_references(path: Path, estimates: Sequence[Path]) -> Pieces:
    """Estimates that were written into a subfolder of the references are not references."""
    inner = [e for e in estimates if e.is_dir() and _real(path) in _real(e).parents]
    references = _pieces(path, {_entry(file) for folder in inner for file in files_below(folder)})
    if not references:
        raise FileError(path, "holds no label files")
    return references


def find_systems(paths: Sequence[Path], references: Pieces, *, by_name: bool) -> list[System]:
    """Each folder is a system. Files are one system if paired by name, and otherwise one each."""
    systems = []
    files = [path for path in paths if not path.is_dir()]
    taken = set(map(_entry, references.values()))
    for path in paths:
        if path.is_dir():
            # Results may lie beside their references; a folder with none is its own estimate.
            systems.append(_match(str(path), references, _pieces(path, taken) or _pieces(path)))
        elif not by_name:
            systems.append(
                System(str(path), dict.fromkeys(references, *_pieces(path).values()), [], {})
            )
        elif path == files[0]:
            name = str(path) if len(files) == 1 else "estimates"
            systems.append(_match(name, references, _named_files(files)))
    return systems


def _pieces(path: Path, without: Container[Path] = ()) -> Pieces:
    if not path.is_dir():
        if not path.exists():
            raise FileError(path, "no such file or folder")
        return {piece_name(path.name): path}
    groups = by_piece(file for file in files_below(path) if _entry(file) not in without)
    chosen = filter(None, map(preferred, groups.values()))
    return {(f.parent.relative_to(path) / piece_name(f.name)).as_posix(): f for f in chosen}


def _real(folder: Path) -> Path:
    return Path(os.path.realpath(folder))


def _entry(file: Path) -> Path:
    return _real(file.parent) / file.name


def _named_files(files: Iterable[Path]) -> Pieces:
    pieces: Pieces = {}
    for file in files:
        [name] = _pieces(file)
        if pieces.setdefault(name, file) != file:
            raise ChordfitError(
                f"{pieces[name]} and {file} are estimates of one piece; "
                "to compare systems, give a folder for each"
            )
    return pieces


def _match(name: str, references: Pieces, estimates: Pieces) -> System:
    paired: Pieces = {}
    ambiguous: dict[str, list[Path]] = {}
    left = dict(estimates)
    for key in _KEYS:
        candidates = _grouped(left, key)
        for shared, pieces in _grouped(references, key).items():
            found, waiting = candidates.get(shared, []), [p for p in pieces if p not in paired]
            if len(found) == len(pieces) == len(waiting) == 1:
                paired[pieces[0]] = left.pop(found[0])
            elif found:
                for piece in waiting:
                    ambiguous.setdefault(piece, [left[other] for other in found])
    ambiguous = {piece: files for piece, files in ambiguous.items() if piece not in paired}
    claimed = {file for files in ambiguous.values() for file in files}
    return System(name, paired, [file for file in left.values() if file not in claimed], ambiguous)


def _grouped(names: Iterable[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return groups
