"""Model files: old ones open for ever, and wrong ones get our own error."""

import io
import json
import os
import tracemalloc
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chordfit
from chord_extract import transcribe
from chordfit import ChordfitError
from chordfit.model_file import MAX_ARRAYS, MAX_BYTES, SHIPPED, load_model, method_of
from support import EXAMPLE, features_of, play, run

# Written by `chordfit train` in format version 1. Never make them anew: users have such files.
FIXTURES = {m: Path(__file__).parent / "models" / f"{m}-v1.npz" for m in ("hmm", "match")}
FUZZED = {**FIXTURES, "chordr": SHIPPED / "chordr-chorale.npz"}
SOUND = play(["C:maj"], 0.3, rate=8000)

methods = st.sampled_from(["hmm", "match"])
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
    | st.sampled_from(["N", "X", "C:maj", "nnls", "full"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)  # fmt: skip


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("models") / "model.npz"


def save(path, header, arrays):
    np.savez(path, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)


def works_or_is_refused(path, method):
    try:
        found = features_of(method, SOUND, 8000, model=path)
    except ChordfitError as error:
        assert str(path) in str(error)
    else:
        assert all(np.isfinite(f.values).all() for f in found["scores"] + found["chords"])


@pytest.mark.parametrize("method", ["hmm", "match"])
def test_version_1_audio_models_still_work(method):
    found = transcribe(EXAMPLE, method, model=FIXTURES[method])
    held = [segment.label for segment in found.segments if segment.end - segment.start > 1.2]
    assert held[:5] == ["F:maj", "C:maj", "D:min", "Bb:maj", "G:min"]
    assert method_of(FIXTURES[method]) == method


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "format 2 needs a newer release"),
        ({"version": "1"}, "damaged"),
        ({"method": "match"}, "a model for 'match', not for 'hmm'"),
        ({"format": "other"}, "not a chordfit model"),
        ({"chords": ["C:maj", "H:maj"]}, "damaged: 'H:maj'"),
        ({"chords": ["C:maj", "G:maj"]}, "damaged: its array 'means'"),
        ({"parameters": {"chroma": "sonar"}}, "damaged: chroma must be"),
    ],
)
def test_wrong_headers(path, change, message):
    model = load_model(FIXTURES["hmm"], "hmm")
    save(path, model.header | change, model.arrays)
    with pytest.raises(ChordfitError, match=message):
        chordfit.create("hmm", 22050, model=path)


def test_things_that_are_no_model(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for wrong, message in [
        (tmp_path / "absent", "No such file"),
        (tmp_path / "pipe", "not a file"),
        (EXAMPLE, "not a chordfit model"),
    ]:
        result = run("chord-extract", EXAMPLE, "-m", "hmm", "--model", wrong, "-o", "-")
        assert result.returncode and f"{wrong}: {message}" in result.stderr


def test_a_pickle_is_never_loaded(path, tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    model = load_model(FIXTURES["match"], "match")
    save(path, model.header, {"templates": np.array([Trap()], object)})
    with pytest.raises(ChordfitError, match="not a chordfit model"):
        load_model(path, "match")
    assert not (tmp_path / "sprung").exists()


def archive(members, compression=zipfile.ZIP_DEFLATED, stated_size=None):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression, compresslevel=1) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
            packed.getinfo(name).file_size = stated_size or len(content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: archive({"a.npy": bytes(MAX_BYTES + 1)}), "64 MB at most"),
        (lambda: archive({"a.npy": bytes(MAX_BYTES)}, stated_size=9), "damaged"),
        (lambda: archive({"a.npy": bytes(2**24)}, zipfile.ZIP_BZIP2, 9), "not a chordfit model"),
        (lambda: archive({f"{n}.npy": b"" for n in range(MAX_ARRAYS + 1)}), "arrays at most"),
        (None, "64 MB at most"),
    ],
)
def test_limits_are_kept_in_little_memory(path, make, message):
    path.write_bytes(make() if make else b"")
    if not make:
        os.truncate(path, 2**34)
    tracemalloc.start()
    try:
        with pytest.raises(ChordfitError, match=message):
            load_model(path, "hmm")
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()


@settings(max_examples=150)
@given(st.sampled_from(list(FUZZED)), st.booleans(), st.integers(0))
def test_damaged_bytes(path, method, inside, seed):
    """Damage inside the archive gets past its checksums, to the array and JSON parsers."""
    random = np.random.default_rng(seed)

    def damaged(content):
        content = bytearray(content)
        for place in random.integers(min(len(content), 400 if inside else 10**6), size=2):
            content[place] = random.integers(256)
        return bytes(content[: random.integers(4 * len(content))])

    if inside:
        with zipfile.ZipFile(FUZZED[method]) as packed:
            members = {name: packed.read(name) for name in packed.namelist()}
        name = random.choice(list(members))
        path.write_bytes(archive(members | {name: damaged(members[name])}))
    else:
        path.write_bytes(damaged(FUZZED[method].read_bytes()))
    if method == "chordr":
        with suppress(ChordfitError):
            chordfit.create(method, model=path)
    else:
        works_or_is_refused(path, method)


@settings(max_examples=100)
@given(methods, st.data(), json_values)
def test_any_value_in_the_header(path, method, draws, value):
    model = load_model(FIXTURES[method], method)
    header = model.header
    holder = draws.draw(st.sampled_from([header, header["parameters"], header["chords"]]))
    holder[draws.draw(st.sampled_from([0, -1] if isinstance(holder, list) else [*holder]))] = value
    save(path, header, model.arrays)
    works_or_is_refused(path, method)


@settings(max_examples=100)
@given(methods, st.data(), st.floats(width=32), st.booleans())
def test_any_value_in_an_array(path, method, draws, value, everywhere):
    model = load_model(FIXTURES[method], method)
    array = model.arrays[draws.draw(st.sampled_from(sorted(model.arrays)))]
    array.flat[slice(None) if everywhere else draws.draw(st.integers(0, array.size - 1))] = value
    save(path, model.header, model.arrays)
    works_or_is_refused(path, method)
