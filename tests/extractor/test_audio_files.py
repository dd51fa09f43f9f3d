"""Files as they really are give the clean file's chords, or a warning, or a clear error."""

import os
import resource
import socket
import struct

import numpy as np
import pytest
import soundfile
from recordings import assert_true_chords, encode, music, write_wav

from chord_extract import transcribe
from chord_extract.audio import open_audio
from chordfit import ChordfitError
from support import run


def assert_clean(path):
    found = transcribe(path)
    assert_true_chords(found)
    assert found.duration == pytest.approx(9, abs=0.07)
    assert found.warnings == ()


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 32000, 44056, 48000, 96000, 192000])
def test_sample_rates(tmp_path, rate):
    assert_clean(write_wav(tmp_path / "song.wav", rate))


@pytest.mark.parametrize(
    ("container", "subtype"),
    [
        *(("WAV", s) for s in ("PCM_U8", "ULAW", "ALAW", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *(("AIFF", subtype) for subtype in ("PCM_S8", "PCM_16", "FLOAT")),
        *((container, "PCM_24") for container in ("RF64", "WAVEX", "W64", "CAF", "AU", "FLAC")),
        ("WAV", "MS_ADPCM"),
        ("OGG", "VORBIS"),
    ],
)
def test_sample_formats(tmp_path, container, subtype):
    soundfile.write(tmp_path / "song", music(), 22050, subtype, format=container)
    assert_clean(tmp_path / "song")


@pytest.mark.parametrize("suffix", [".wav", ".flac"])
@pytest.mark.parametrize(
    "gains",
    [
        *([1] * channels for channels in range(2, 9)),
        [0, 1],
        [0, 0, 0, 0, 0, 0, 0, 1],
        [1, -1],
        [-0.9, 1],
        [1, -1, 0, 0, 1, -1],
    ],
    ids=str,
)
def test_channels(tmp_path, gains, suffix):
    soundfile.write(path := tmp_path / f"song{suffix}", np.outer(music(), gains), 22050)
    assert_clean(path)


@pytest.mark.parametrize(
    "spoil",
    [lambda x: x + 0.4, lambda x: x / 1000, lambda x: np.clip(5 * x, -1, 1), lambda x: x * 32768],
    ids=["offset", "quiet", "clipped", "unscaled"],
)
def test_levels(tmp_path, spoil):
    soundfile.write(tmp_path / "song.wav", spoil(music()), 22050, "FLOAT")
    assert_clean(tmp_path / "song.wav")


ENCODINGS = {
    "song.mp3": {"codec": "libmp3lame", "layout": "stereo"},
    "cover.mp3": {"codec": "libmp3lame", "picture": "png"},
    "song.m4a": {"codec": "aac", "options": {"movflags": "faststart"}},
    "lossless.m4a": {"codec": "alac"},
    "song.opus": {"codec": "libopus", "rate": 48000},
    "song.flac": {"codec": "flac"},
    "video.mp4": {"codec": "aac", "picture": "mpeg4", "layout": "5.1"},
    "video.mkv": {"codec": "flac", "picture": "mpeg4"},
}


@pytest.mark.parametrize("name", ENCODINGS)
def test_encodings_under_the_right_name_and_a_wrong_one(tmp_path, name):
    path = encode(tmp_path / name, **ENCODINGS[name])
    assert_clean(path)
    assert_clean(path.rename(tmp_path / "wrong.wav"))


@pytest.mark.parametrize("name", ["song.mp3", "song.m4a", "song.opus"])
def test_encoder_delay_is_removed(tmp_path, name):
    with open_audio(encode(tmp_path / name, **ENCODINGS[name])) as audio:
        decoded = np.concatenate(list(audio), axis=1)[0]
    original = music(audio.sample_rate)
    assert np.corrcoef(decoded[: len(original)], original)[0, 1] > 0.99


def test_variable_rate_mp3_without_a_header(tmp_path):
    path = tmp_path / "song.mp3"
    encode(path, "libmp3lame", options={"write_xing": "0"}, flags="+qscale", global_quality="236")
    assert b"Xing" not in path.read_bytes()
    assert_clean(path)


def test_tags_in_an_old_encoding(tmp_path):
    path = encode(tmp_path / "song.flac", "flac")
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"Caf\xe9"))
    assert_clean(path)


def test_joined_mp3_files_of_different_rates(tmp_path):
    bare = {"write_xing": "0", "id3v2_version": "0"}
    first = encode(tmp_path / "1.mp3", "libmp3lame", options=bare)
    second = encode(tmp_path / "2.mp3", "libmp3lame", 32000, layout="stereo", options=bare)
    (tmp_path / "both.mp3").write_bytes(first.read_bytes() + second.read_bytes())
    found = transcribe(tmp_path / "both.mp3")
    assert found.labels == 2 * transcribe(first).labels
    assert found.duration == pytest.approx(18, abs=0.3)


def with_data_length(path, length):
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.index(b"data") + 4, length)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("length", [0, 1000, 100_000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_wav_header_with_a_wrong_length(tmp_path, length):
    assert_clean(with_data_length(write_wav(tmp_path / "song.wav"), length))


def test_a_chunk_after_the_samples_is_not_audio(tmp_path):
    path = write_wav(tmp_path / "song.wav")
    path.write_bytes(path.read_bytes() + b"id3 " + struct.pack("<I", 50_000) + b"\x7f" * 50_000)
    assert_clean(path)


def written(path):
    if path.name in ENCODINGS:
        return encode(path, **ENCODINGS[path.name])
    soundfile.write(path, music(), 22050)
    return path


@pytest.mark.parametrize(
    "name", ["a.wav", "a.aiff", "song.flac", "song.mp3", "song.m4a", "song.opus"]
)
def test_a_cut_off_file_gives_its_start_and_says_how_much(tmp_path, name):
    path = written(tmp_path / name)
    os.truncate(path, path.stat().st_size * 7 // 10)
    found = transcribe(path)
    assert_true_chords(found, 4)
    assert "cut off" in found.warnings[0]
    assert f"{found.duration:.1f} s" in found.warnings[0]


@pytest.mark.parametrize("name", ["song.flac", "song.mp3", "song.m4a", "song.opus"])
def test_damage_in_the_middle_is_reported_and_the_rest_is_read(tmp_path, name):
    path = written(tmp_path / name)
    content = bytearray(path.read_bytes())
    start, length = len(content) // 2, len(content) // 16
    content[start : start + length] = np.random.default_rng(0).bytes(length)
    path.write_bytes(content)
    found = transcribe(path)
    assert "damaged" in found.warnings[0]
    assert (found.labels[1], found.labels[-1]) == ("C:maj", "G:maj")
    if name != "song.mp3":  # which has no timestamps to tell how much is missing
        assert found.segments[-1].start == pytest.approx(7, abs=0.15)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_samples_that_are_not_numbers(tmp_path, value):
    samples = music()
    samples[5 * 22050] = value
    soundfile.write(tmp_path / "song.wav", samples, 22050, "FLOAT")
    with pytest.raises(ChordfitError, match=r"song.wav: .*NaN, infinity.* at 5.00 s"):
        transcribe(tmp_path / "song.wav")


def test_a_wav_with_no_samples_has_no_chords(tmp_path):
    soundfile.write(tmp_path / "song.wav", np.zeros(0), 22050)
    found = transcribe(tmp_path / "song.wav")
    assert (found.segments, found.duration) == ([], 0)
    assert found.to_jams().validate()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "No such file"),
        (lambda path: path.touch(), "empty"),
        (lambda path: path.mkdir(), "a folder"),
        (os.mkfifo, "not a regular file"),
        (lambda path: path.write_text("<html>404</html>" * 99), "not audio"),
        (lambda path: os.truncate(write_wav(path), 30), "header is damaged"),
        (lambda path: os.truncate(write_wav(path), 44), "no audio could be decoded"),
    ],
)
def test_what_is_not_audio(tmp_path, make, cause):
    make(tmp_path / "song.mp3")
    with pytest.raises(ChordfitError, match=f"song.mp3: .*{cause}"):
        transcribe(tmp_path / "song.mp3")


def test_a_playlist_opens_no_other_file_and_no_connection(tmp_path):
    other = encode(tmp_path / "other.mp3", "libmp3lame")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/other.mp3"
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n{}\n#EXT-X-ENDLIST\n"
        for playlist in (
            "ffconcat version 1.0\nfile other.mp3\n",
            hls.format(other),
            hls.format(url),
        ):
            (tmp_path / "list.mp3").write_text(playlist)
            result = run("chord-extract", "list.mp3", "--timeout", 20, cwd=tmp_path)
            assert "list.mp3: not audio" in result.stderr
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def wav_header(rate=8000, channels=1, length=8000):
    fmt = struct.pack("<HHIIHH", 1, channels, rate, rate * channels, channels, 8)
    return b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0" + fmt + b"data" + struct.pack("<I", length)


def test_limits_are_refused_within_little_memory_and_time(tmp_path):
    headers = {
        "its sample rate is 1 Hz": wav_header(rate=1),
        "its sample rate is 2000000000 Hz": wav_header(rate=2_000_000_000),
        "it has 500 channels": wav_header(channels=500),
        "it is longer than the limit of 48 hours": wav_header(length=49 * 3600 * 8000),
    }
    for number, header in enumerate(headers.values()):
        (tmp_path / f"{number}.wav").write_bytes(header + bytes(8000))
    os.truncate(tmp_path / "3.wav", 44 + 49 * 3600 * 8000)

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    result = run("chord-extract", tmp_path, preexec_fn=cap)
    for number, cause in enumerate(headers):
        assert f"{number}.wav: {cause}" in result.stderr


@pytest.mark.parametrize(
    "name", ["a.wav", "a.aiff", "song.flac", "song.mp3", "song.m4a", "song.opus"]
)
def test_mangled_headers_give_audio_or_our_error(tmp_path, name):
    path = written(tmp_path / name)
    original, random = path.read_bytes()[:20_000], np.random.default_rng(1)
    decoded = 0
    for _ in range(150):
        content = np.frombuffer(original, np.uint8).copy()
        content[random.integers(0, random.choice([64, 900]), 3)] = random.integers(0, 256, 3)
        path.write_bytes(content.tobytes())
        try:
            with open_audio(path) as audio:
                decoded += all(len(block) == audio.channels for block in audio)
        except ChordfitError as error:
            assert name in str(error)
    assert decoded
