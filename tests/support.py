"""What many tests need: sounds with known chords, and ways to run the product."""

import shutil
import subprocess
import sys
from pathlib import Path

import mir_eval
import numpy as np
import pytest

import chordfit
from chordfit.plugin import merge_features

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "evening.ogg"
EXAMPLE_CHORDS = EXAMPLE.with_suffix(".lab")
COMMANDS = Path(sys.executable).parent


def needs(program):
    """The path of a program from a system package; skips the test without it."""
    return shutil.which(program) or pytest.skip(f"needs the program {program}")


def run(command, *arguments, **options):
    """Run `chordfit` or `chord-extract` as a user would. A traceback fails the test."""
    result = subprocess.run(
        [COMMANDS / command, *map(str, arguments)],
        **{"capture_output": True, "encoding": "utf-8", "timeout": 300, **options},
    )
    assert "Traceback" not in str(result.stderr), result.stderr
    assert "unexpected error" not in str(result.stderr), result.stderr
    return result


def play(labels, seconds=2.0, rate=22050, cents=0.0):
    """Each Harte label in turn, held for `seconds` (one length or a list), over its bass note."""
    sounds = []
    for label, length in zip(labels, np.broadcast_to(seconds, len(labels)), strict=True):
        time = np.arange(round(length * rate)) / rate
        sound = np.zeros(len(time))
        if label != "N":
            root, notes, bass = mir_eval.chord.encode(label)
            upper = 55 + (root + np.flatnonzero(notes) - 55) % 12
            for pitch in (40 + (root + bass - 40) % 12, *upper):
                frequency = 440 * 2 ** ((pitch + cents / 100 - 69) / 12)
                for k in (1, 2, 3, 4):
                    sound += 0.06 * 0.5 ** (k - 1) * np.sin(2 * np.pi * k * frequency * time)
            sound *= np.minimum(1, np.minimum(time, time[::-1]) / 0.005)
        sounds.append(sound)
    return np.concatenate(sounds).astype(np.float32)


def features_of(method, audio, rate=22050, cuts=(), **options):
    """Every feature of the audio, which is fed in blocks that start at the samples `cuts`."""
    plugin = chordfit.create(method, rate, **options)
    parts = [plugin.process(block) for block in np.split(audio, cuts, axis=-1)]
    return merge_features([*parts, plugin.getRemainingFeatures()])


def labels_of(method, audio, rate=22050, **options):
    found = features_of(method, audio, rate, outputs=["chords"], **options)
    return [chord.label for chord in found["chords"]]


def comparable(features):
    """Features in a form that `==` compares exactly."""
    return {
        name: [(f.timestamp, f.duration, f.label, tuple(f.values)) for f in found]
        for name, found in features.items()
    }
