"""WAV or raw samples from a stream that cannot seek, passed on as soon as they arrive."""

import re
import struct
from collections.abc import Iterator
from io import BufferedIOBase
from typing import Any, NamedTuple

import numpy as np

from chord_extract.live.source import Source, as_floats
from chordfit import ChordfitError, ParameterError
from chordfit.pipeline.framing import MAX_SAMPLE_RATE, MIN_SAMPLE_RATE
from chordfit.pipeline.mixing import MAX_CHANNELS

SAMPLE_FORMATS = {"u8": 1, "s16": 2, "s24": 3, "s32": 4, "f32": 4, "f64": 8}
"""Little-endian, with the bytes that a sample takes."""

_WAV_KINDS = {1: "s", 3: "f"}
_EXTENSIBLE = 0xFFFE
_ENDLESS = 0x7FFF0000  # writers that cannot seek state this length or more, or else 0
_LONGEST_BLOCK_SECONDS = 0.1  # a read never waits for more than has arrived
_LONGEST_HEADER = 2**26
_OTHER_CONTAINERS = re.compile(rb"OggS|fLaC|ID3[\2-\4]|FORM|RIFX|\.snd|caff|\x1aE\xdf\xa3|....ftyp")
_TRAILER = re.compile(rb"\0?(?:ID3|TAG|[\w ]{4}[\0-\xff]{3}\0)")


class Layout(NamedTuple):
    sample_rate: int
    channels: int = 1
    sample_format: str = "s16"

    @property
    def frame_bytes(self) -> int:
        return self.channels * SAMPLE_FORMATS[self.sample_format]


def open_pipe(stream: BufferedIOBase, raw: Layout | None) -> Source:
    """A WAV header says how the samples are laid out; without one, `raw` must."""
    start = stream.read(12)
    length = None
    if start[:4] in (b"RIFF", b"RF64") and start[8:] == b"WAVE":
        layout, length = _wav_header(stream)
        start = b""
    elif not start:
        raise ChordfitError("no audio came on standard input; --device listens to a microphone")
    elif _OTHER_CONTAINERS.match(start):
        raise ChordfitError(
            "standard input takes WAV or raw samples; "
            "give other audio as a file, or convert it with `ffmpeg -i - -f wav -`"
        )
    elif raw is None:
        raise ParameterError(
            "standard input is not WAV; for raw samples give --rate, "
            "and --channels and --sample-format unless they are 1 and s16"
        )
    else:
        layout = raw
    size = round(layout.sample_rate * _LONGEST_BLOCK_SECONDS) * layout.frame_bytes
    blocks = _decoded(_pieces(stream, start, length, size), layout)
    return Source("standard input", layout.sample_rate, blocks)


def _wav_header(stream: BufferedIOBase) -> tuple[Layout, int | None]:
    """Read up to the first sample. The length is in bytes, and None for an endless stream."""
    layout, position = None, 0
    while len(head := stream.read(8)) == 8:
        name, length = struct.unpack("<4sI", head)
        if name == b"data" and layout:
            return layout, length if 0 < length < _ENDLESS else None
        if name == b"data" or (position := position + 8 + length) > _LONGEST_HEADER:
            break
        body = stream.read(length + length % 2)
        if name == b"fmt " and len(body) >= 16:
            layout = _layout(body)
    raise ChordfitError("standard input: the WAV header is cut off or damaged")


def _layout(body: bytes) -> Layout:
    code, channels, rate, frame_bytes = struct.unpack_from("<HHI4xH", body)
    if code == _EXTENSIBLE:
        code = int.from_bytes(body[24:26], "little")
    if not 1 <= channels <= MAX_CHANNELS or not MIN_SAMPLE_RATE <= rate <= MAX_SAMPLE_RATE:
        raise ChordfitError(
            f"standard input: {channels} channels at {rate} Hz; the limits are {MAX_CHANNELS} "
            f"channels, and {MIN_SAMPLE_RATE} to {MAX_SAMPLE_RATE} Hz"
        )
    sample_format = f"{_WAV_KINDS.get(code)}{8 * frame_bytes / channels:g}".replace("s8", "u8")
    if sample_format not in SAMPLE_FORMATS:
        raise ChordfitError("standard input: the WAV must hold plain integer or float samples")
    return Layout(rate, channels, sample_format)


def _pieces(stream: BufferedIOBase, start: bytes, length: int | None, size: int) -> Iterator[bytes]:
    yield start
    if length is not None:
        while length and (piece := stream.read1(min(size, length))):
            length -= len(piece)
            yield piece
        # Tags may follow the stated length, but so may more samples, if it was only a guess.
        if _TRAILER.match(after := stream.read(9)) or len(after) < 9:
            return
        yield after
    while piece := stream.read1(size):
        yield piece


def _decoded(pieces: Iterator[bytes], layout: Layout) -> Iterator[Any]:
    waiting = b""
    for piece in pieces:
        waiting += piece
        if whole := len(waiting) - len(waiting) % layout.frame_bytes:
            yield _samples(waiting[:whole], layout.sample_format).reshape(-1, layout.channels).T
            waiting = waiting[whole:]


def _samples(content: bytes, sample_format: str) -> Any:
    if sample_format == "s24":
        wide = np.zeros((len(content) // 3, 4), np.uint8)
        wide[:, 1:] = np.frombuffer(content, np.uint8).reshape(-1, 3)
        return as_floats(wide.view("<i4"))
    kind = sample_format[0].replace("s", "i")
    return as_floats(np.frombuffer(content, f"<{kind}{SAMPLE_FORMATS[sample_format]}"))
