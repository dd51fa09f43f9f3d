"""For commands that write one file at the end of long work."""

import os
from pathlib import Path

from chord_extract.errors import FileError
from chord_extract.files import AlreadyExists


def check_writable(path: Path, *, overwrite: bool) -> None:
    """Refuse now what could not be saved afterwards."""
    if os.path.lexists(path) and not overwrite:
        raise AlreadyExists(path)
    folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise FileError(path, f"cannot be written: {folder} is not a folder that you may write to")
