"""Importing librosa, late and safely."""

import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

_COMPILED_ON_IMPORT = (
    "util.utils",
    "core.audio",
    "core.pitch",
    "core.constantq",
    "feature.spectral",
)


@cache
def load_librosa(*further: str) -> Any:
    """librosa, with its compiled modules and the `further` ones imported.

    Their first import fills numba's cache on disk. Two processes that do so at once can leave a
    cache that crashes every later one, so they take turns.
    """
    librosa: Any = import_module("librosa")
    with open(librosa.__file__, "rb") as lock:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # some network drives have no locks
                fcntl.flock(lock, fcntl.LOCK_EX)
        for name in (*_COMPILED_ON_IMPORT, *further):
            import_module(f"librosa.{name}")
    return librosa
