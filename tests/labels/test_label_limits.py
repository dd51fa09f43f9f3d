"""Hostile and damaged label files get a result or our own error, quickly and in little memory."""

import bz2
import json
import math
import random
import re
import resource
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import mir_eval
import pytest

from chord_extract import read_labels
from chord_extract.formats import FORMATS
from chord_extract.labels.beat_times import read_beats
from chordfit import ChordfitError
from support import run

SAMPLES = sorted((Path(__file__).parent / "released" / "0.1.0").iterdir())
MEGABYTE = 1 << 20
LAYER = (
    '<sv><model type="sparse" sampleRate="10" dataset="1"/>'
    '<dataset id="1"><point frame="0" duration="10" label="{}"/></dataset></sv>'
)
TOO_MUCH = {
    "32 MB": lambda: b"0 1 C\n" * (6 * MEGABYTE),
    "500,000 lines": lambda: b"\n" * (30 * MEGABYTE),
    "10,000 characters": lambda: b"(," * (10 * MEGABYTE),
    "4,000,000 values": lambda: b'{"annotations":[' + b"{}," * (10 * MEGABYTE),
    "nested too deeply": lambda: b'{"annotations":' + b"[" * MEGABYTE,
    "20 levels": lambda: b"<sv>" + b"<a>" * (10 * MEGABYTE),
    "1,000 layers": lambda: b"<sv>" + b"<model/>" * MEGABYTE,
    "over 1 MB": lambda: bz2.compress(b'<sv a="') + bz2.compress(b"a" * MEGABYTE) * 5000,
    "256 MB": lambda: bz2.compress(b"<sv>") + bz2.compress(b"<a/>" + b" " * 500_000) * 5000,
}


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29))
    resource.setrlimit(resource.RLIMIT_CPU, (15, 15))


@pytest.mark.parametrize("limit", TOO_MUCH)
def test_limits(tmp_path, limit):
    (path := tmp_path / "big.lab").write_bytes(TOO_MUCH[limit]())
    result = run("chordfit", "convert", path, "-", "-f", "lab", preexec_fn=cap)
    path.unlink()
    assert result.returncode == 1
    assert result.stderr.startswith(f"error: {path}: ")
    assert limit in result.stderr


@pytest.mark.parametrize("pack", [bytes, bz2.compress])
@pytest.mark.parametrize("declaration", ['"C:maj"', 'SYSTEM "other.txt"'])
def test_xml_expands_no_entities(tmp_path, monkeypatch, pack, declaration):
    monkeypatch.chdir(tmp_path)
    Path("other.txt").write_text("C:maj")
    (path := tmp_path / "layer.svl").write_bytes(pack(LAYER.format("C:maj").encode()))
    assert read_labels(path).labels == ["C:maj"]
    text = f"<!DOCTYPE sv [<!ENTITY chord {declaration}>]>" + LAYER.format("&chord;")
    path.write_bytes(pack(text.encode()))
    with pytest.raises(ChordfitError, match="entities, which are never expanded"):
        read_labels(path)


WORDS = [
    *(b"", b"-1", b"0", b"1e999", b"1e-320", b"NaN", b"9" * 5000, b"null", b"true", b"[]", b"{}"),
    *(b'"', b'""', b",", b";", b"\t", b"\r", b"\n", b"\0", b"\xff", b"(", b"<", b"&", b"\\ud800"),
    *(b"N", b"start", b"label", b"24", "²".encode(), "٣".encode(), b"\\u0000", b"\xc2\x85"),
]
VALUES = [None, True, -1, 1e308, 10**400, "", "\ud800", "\0", "..", [], [[]], {}, {"time": [0]}]


def damaged(content, chance):
    parts = re.split(rb"([\w.#:+-]+)", content)
    for _ in range(chance.randint(1, 3)):
        parts[chance.randrange(len(parts))] = chance.choice([*WORDS, chance.choice(parts)])
    return b"".join(parts[: chance.randrange(len(parts))] if chance.random() < 0.1 else parts)


def retyped(value, chance):
    if chance.random() < 0.02:
        return chance.choice(VALUES)
    if isinstance(value, dict):
        return {name: retyped(item, chance) for name, item in value.items()}
    return [retyped(item, chance) for item in value[:3]] if isinstance(value, list) else value


def is_read(path):
    """Whatever is read must be sound, and fit to be written again."""
    try:
        found = read_labels(path)
    except ChordfitError as error:
        assert str(error).startswith(str(path))
        return False
    assert all(0 <= s.start < s.end <= found.duration < math.inf for s in found.segments)
    assert all(a.end <= b.start for a, b in pairwise(found.segments))
    mir_eval.chord.encode_many(found.labels)
    for name in ("jams", "json", "csv", "svl"):
        FORMATS[name].render(found)
    return True


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.suffix)
def test_fuzzing(tmp_path, sample):
    chance, content, path = random.Random(0), sample.read_bytes(), tmp_path / "fuzzed"
    outcomes = set()
    for turn in range(300):
        if turn % 2 and content.startswith(b"{"):
            path.write_text(json.dumps(retyped(json.loads(content), chance)))
        elif turn % 4 == 1 and content.startswith(b"<"):
            path.write_bytes(bz2.compress(damaged(content, chance)))
        elif turn % 4 == 3 and content.startswith(b"<"):
            path.write_bytes(damaged(bz2.compress(content), chance))
        else:
            path.write_bytes(damaged(content, chance))
        outcomes.add(is_read(path))
        with suppress(ChordfitError):
            assert all(map(math.isfinite, read_beats(path)))
    assert outcomes == {True, False}
