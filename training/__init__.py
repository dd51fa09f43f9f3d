"""Builds the shipped weights. Not installed with the package."""

import os
from pathlib import Path


def data_folder(name: str) -> Path:
    """The folder of one data set, under the folder that CHORDFIT_DATA names."""
    root = os.environ.get("CHORDFIT_DATA")
    if not root:
        raise SystemExit("Set CHORDFIT_DATA to the data folder: see docs/training.md.")
    folder = Path(root) / name
    if not folder.is_dir():
        raise SystemExit(f"{folder} is missing: see docs/training.md.")
    return folder
