"""The parts of the rendered clips that could spoil a label without anyone hearing it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chordfit.theory.chords import parse_chord
from training.network import arrangements, liberties, progressions, synthesiser
from training.render import Note

RATE = 22050
STEP = 0.2


def share_in_the_chords(notes, spans):
    inside = total = 0
    for start, end, label in spans:
        tones = {*parse_chord(label).pitch_classes}
        tones.add(arrangements.pitch_classes(label)[1])
        for note in notes:
            seconds = max(0, min(note.end, end) - max(note.start, start))
            total += seconds
            inside += seconds * (note.pitch % 12 in tones)
    return inside / total


def strummed(seed, pattern="strummed"):
    random = np.random.default_rng(seed)
    spans = progressions.phrase_spans(random, 30, progressions.POP_PHRASES)
    style = {"voicing": "guitar", "pattern": pattern, "channel": 3}
    plain = list(arrangements.accompaniment(spans, STEP, random, **style))
    return spans, plain, liberties.taken(plain, spans, STEP, random, guitar=True)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from(["strummed", "picked", "alternating"]))
def test_liberties_leave_the_chords_standing(seed, pattern):
    spans, plain, free = strummed(seed, pattern)
    assert share_in_the_chords(free, spans) > 0.7 * share_in_the_chords(plain, spans)
    assert {note.channel for note in free} == {3}
    assert all(30 < note.pitch < 100 and 0 < note.velocity < 128 for note in free)


def test_most_players_add_notes_from_outside_the_chords():
    players = [strummed(seed) for seed in range(20)]
    added = [share_in_the_chords(f, s) < share_in_the_chords(p, s) - 0.005 for s, p, f in players]
    assert sum(added) > 10


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("pitch", "hertz"), [(33, 55), (69, 440), (105, 3520)])
def test_the_synthesiser_plays_only_a_notes_partials_and_only_in_its_time(seed, pitch, hertz):
    audio = synthesiser.play([Note(1, 2, pitch)], 3 * RATE, RATE, np.random.default_rng(seed))
    assert not audio[:RATE].any() and not audio[round(2.03 * RATE) :].any()
    power = np.abs(np.fft.rfft(audio[RATE : 2 * RATE] * np.hanning(RATE))) ** 2
    assert power.argmax() == hertz
    off_partials = np.abs((np.arange(len(power)) + hertz / 2) % hertz - hertz / 2) > 5
    assert power[off_partials].sum() < 1e-3 * power.sum()
