"""The same short piece, in files of many kinds."""

from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile

from support import play

CHORDS = ["N", "C:maj", "A:min", "F:maj", "G:maj"]
LENGTHS = [1, 2, 2, 2, 2]


def music(rate=22050):
    return play(CHORDS, LENGTHS, rate)


def write_wav(path, rate=22050):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        soundfile.write(file, music(rate), rate, format="WAV")
    return path


def encode(path, codec, rate=44100, *, layout="mono", picture=None, options=None, **stream_options):
    """Write the piece with FFmpeg. `picture` adds a video stream in that codec."""
    with av.open(str(path), "w", options=options or {}) as container:
        video = container.add_stream(picture, rate=1) if picture else None
        audio = container.add_stream(codec, rate=rate, layout=layout, options=stream_options)
        if video:
            video.width = video.height = 64
            video.pix_fmt = "rgb24" if picture == "png" else "yuv420p"
            noise = np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8)
            container.mux(video.encode(av.VideoFrame.from_ndarray(noise, "rgb24")))
            container.mux(video.encode(None))
        samples = np.repeat(music(rate), audio.layout.nb_channels)[None]
        frame = av.AudioFrame.from_ndarray(samples, "flt", layout)
        frame.sample_rate, frame.pts, frame.time_base = rate, 0, Fraction(1, rate)
        container.mux(audio.encode(frame))
        container.mux(audio.encode(None))
    return path


def assert_true_chords(transcription, count=5):
    assert transcription.labels == CHORDS[:count]
    starts = transcription.intervals[1:, 0]
    assert starts == pytest.approx(np.cumsum(LENGTHS)[: count - 1], abs=0.15)
