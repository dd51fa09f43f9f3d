"""Speed and memory beside the peers: whole process, one core, CD-quality WAV, in one run.

python -m benchmarks.speed MUSIC_FOLDER [--peer-python PYTHON]
"""

import cProfile
import pstats
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
import soundfile
import soxr

from benchmarks.peers import PEERS, RATE
from benchmarks.timing import Cost, measure
from chord_extract import transcribe
from chord_extract.audio import open_audio
from chord_extract.batch.discovery import find_inputs

EXTRACT = Path(sys.executable).parent / "chord-extract"

# Each stage, as the end of a file's name and a function in it.
_STAGES = {
    "decoding": ("audio/stream.py", "__iter__"),
    "mixing": ("pipeline/mixing.py", "push"),
    "resampling": ("pipeline/resampling.py", "push"),
    "spectrum": ("pipeline/framing.py", "_analyse"),
    "tuning and chroma": ("pipeline/sections.py", "_section"),
    "recognizer": ("", "recognize"),
}


def cd_quality(source: Path) -> np.ndarray:
    """(samples, 2) at 44.1 kHz, as 16-bit integers."""
    with open_audio(source) as audio:
        samples = np.concatenate(list(audio), axis=1)
    if samples.dtype.kind == "i":
        samples = samples / np.iinfo(samples.dtype).max
    mono = soxr.resample(samples.mean(axis=0), audio.sample_rate, RATE)
    return np.repeat(np.clip(mono * 32767, -32767, 32767).astype(np.int16)[:, None], 2, axis=1)


def write_songs(folder: Path, target: Path, count: int) -> list[Path]:
    sources = [item.path for item in find_inputs([folder], None, ["audio"])][:count]
    songs = [target / f"{number:02}.wav" for number in range(len(sources))]
    for source, song in zip(sources, songs, strict=True):
        soundfile.write(song, cd_quality(source), RATE)
    return songs


def extract(method: str, *arguments: object) -> list[object]:
    return [EXTRACT, "--method", method, "--overwrite", *arguments]


def best_of(rounds: int, commands: dict[str, Sequence[object]]) -> dict[str, Cost]:
    """The commands take turns, so that a busy spell on the machine falls on all of them."""
    costs = [{name: measure(command) for name, command in commands.items()} for _ in range(rounds)]
    return {name: min(cost[name] for cost in costs) for name in commands}


def stage_shares(method: str, songs: Sequence[Path]) -> str:
    transcribe(songs[0], method)  # so that imports and caches are left out
    profile = cProfile.Profile()
    profile.runcall(lambda: [transcribe(song, method) for song in songs])
    functions = pstats.Stats(profile).stats  # type: ignore[attr-defined]
    total = max(entry[3] for entry in functions.values())
    shares = {
        stage: max(e[3] for (f, _, n), e in functions.items() if n == name and f.endswith(file))
        for stage, (file, name) in _STAGES.items()
    }
    shares["the rest"] = total - sum(shares.values())
    return ", ".join(f"{stage} {seconds / total:.0%}" for stage, seconds in shares.items())


def decoding_alone(songs: Sequence[Path]) -> float:
    started = time.perf_counter()
    for song in songs:
        with open_audio(song) as audio:
            for _ in audio:
                pass
    return time.perf_counter() - started


@click.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.option("--songs", "count", default=12, show_default=True)
@click.option("--rounds", default=3, show_default=True)
@click.option("--method", "methods", multiple=True, default=["network", "fit"], show_default=True)
@click.option("--peer", "peers", multiple=True, default=list(PEERS), show_default=True)
@click.option("--peer-python", default=sys.executable, help="The Python that has the peers.")
def main(
    folder: Path, count: int, rounds: int, methods: list[str], peers: list[str], peer_python: str
) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        songs = write_songs(folder, Path(scratch), count)
        minutes = sum(soundfile.info(song).duration for song in songs) / 60
        commands: dict[str, Sequence[object]] = {
            peer: [peer_python, "-m", "benchmarks.peers", peer, *songs]
            for peer in dict.fromkeys(["chordino", *peers])
        }
        costs = best_of(rounds, commands | {name: extract(name, *songs) for name in methods})
        print(f"{len(songs)} songs, {minutes:.1f} minutes; best of {rounds}\n")
        print(
            "| | Seconds | CPU seconds | Times Chordino's speed | Peak MB |\n|---|---|---|---|---|"
        )
        for name, cost in costs.items():
            ratio = costs["chordino"].seconds / cost.seconds
            print(
                f"| {name} | {cost.seconds:.2f} | {cost.cpu_seconds:.2f} | {ratio:.1f} "
                f"| {cost.megabytes:.0f} |"
            )
        print(f"\nDecoding alone: {decoding_alone(songs):.2f} s")

        song = Path(scratch) / "three minutes.wav"
        soundfile.write(song, np.resize(soundfile.read(songs[0])[0], (180 * RATE, 2)), RATE)
        for name, cost in best_of(rounds, {name: extract(name, song) for name in methods}).items():
            print(f"\n{name}: {stage_shares(name, songs)}")
            print(f"three minutes from a cold start: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
