"""MIDI files to the events that the `chordr` method is fed."""

import os
from pathlib import Path

from chord_extract.midi.events import to_events
from chord_extract.midi.reader import read_performance
from chordfit.symbolic.events import Events


def read_events(path: str | os.PathLike[str]) -> Events:
    """The file's events, which cover it from 0 to its end without a gap."""
    return to_events(read_performance(Path(path)))
