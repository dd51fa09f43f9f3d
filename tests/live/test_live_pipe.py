"""WAV and raw samples on a stream that cannot seek, against libsndfile."""

import io
import struct
from contextlib import suppress

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from chord_extract.live.pipe import Layout, open_pipe
from chordfit import ChordfitError

STEREO = np.random.default_rng(0).uniform(-0.9, 0.9, (1001, 2))
SUBTYPES = {
    "u8": "PCM_U8",
    "s16": "PCM_16",
    "s24": "PCM_24",
    "s32": "PCM_32",
    "f32": "FLOAT",
    "f64": "DOUBLE",
}


class Trickle(io.RawIOBase):
    """Gives a few bytes at a time, as a slow writer would."""

    def __init__(self, content):
        self._content = io.BytesIO(content)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._content.readinto(buffer[:37])


def encoded(subtype="PCM_16", container="WAV"):
    buffer = io.BytesIO()
    soundfile.write(buffer, STEREO, 8000, subtype, format=container)
    return buffer.getvalue()


def heard(content, raw=None):
    source = open_pipe(io.BufferedReader(Trickle(content)), raw)
    return source.sample_rate, np.hstack([*source.blocks] or [np.zeros((1, 0))]).T


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64", "RAW"])
@pytest.mark.parametrize("name", SUBTYPES)
def test_every_sample_format(container, name):
    raw = Layout(8000, 2, name) if container == "RAW" else None
    rate, samples = heard(encoded(SUBTYPES[name], container), raw)
    assert rate == 8000
    np.testing.assert_array_equal(samples, soundfile.read(io.BytesIO(encoded(SUBTYPES[name])))[0])


@pytest.mark.parametrize("stated", [0, 400, 0x7FFFF000, 0xFFFFFFFF, 10**6])
def test_a_wrong_length_loses_nothing(stated):
    content = encoded()
    content = content[:40] + struct.pack("<I", stated) + content[44:]
    np.testing.assert_array_equal(heard(content)[1], heard(encoded())[1])


def test_tags_are_not_played():
    tags = b"LIST" + struct.pack("<I", 400) + b"INFO" * 100
    content = encoded()
    assert len(heard(content[:36] + tags + content[36:] + tags)[1]) == len(STEREO)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no audio came"),
        (bytes(100), "give --rate"),
        (encoded()[:30], "cut off"),
        (encoded("ULAW"), "plain integer or float"),
        (encoded(container="FLAC"), "takes WAV or raw"),
        (encoded()[:24] + bytes(4) + encoded()[28:], "at 0 Hz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, message):
    with pytest.raises(ChordfitError, match=message):
        heard(content)


@settings(max_examples=200)
@given(st.dictionaries(st.integers(0, 79), st.integers(0, 255), max_size=4), st.integers(0, 400))
def test_a_damaged_header_gives_samples_or_our_error(changes, length):
    content = bytearray(encoded("PCM_24", "WAVEX"))
    for place, value in changes.items():
        content[place] = value
    with suppress(ChordfitError):
        assert heard(bytes(content[:length]))[1].size <= length
