"""What a plugin holds does not grow with the audio."""

import gc
import tracemalloc

import pytest

import chordfit
from chordfit.pipeline import sections
from chordfit.registry import METHODS
from support import features_of, play


@pytest.mark.parametrize("method", [name for name, m in METHODS.items() if m.input == "audio"])
def test_a_longer_piece_needs_no_more_memory(method, monkeypatch):
    monkeypatch.setattr(sections, "SECTION_SECONDS", 16.0)
    monkeypatch.setattr(sections, "MARGIN_SECONDS", 4.0)
    block = play(["C:maj", "A:min", "F:maj", "G:maj"], rate=11025)
    features_of(method, block, 11025)  # fills the caches
    plugin, held = chordfit.create(method, 11025), []
    tracemalloc.start()
    try:
        for count in range(60):
            plugin.process(block)
            if count < 15 or count >= 45:
                gc.collect(1)
                held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert max(held[15:]) < 1.1 * max(held[:15]) + 20_000
