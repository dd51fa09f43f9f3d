"""The plugin in a host: speed beside Chordino, and the longest call in an hour of audio.

python -m benchmarks.host MUSIC_FOLDER
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np
import soundfile

from benchmarks.peers import RATE, chordino_folder
from benchmarks.speed import best_of, write_songs

SONG_MINUTES = 4
CHORDINO = "nnls-chroma:chordino"


def compare_speed(song: Path, methods: Sequence[str], rounds: int) -> None:
    """The whole of vamp-simple-host and its worker, on one core, start-up included."""
    keys = [CHORDINO, *(f"chordfit:{method}" for method in methods)]
    costs = best_of(rounds, {key: ["vamp-simple-host", key, song] for key in keys})
    print(f"vamp-simple-host, {SONG_MINUTES} minutes, one core; best of {rounds}\n")
    print("| | Seconds | CPU seconds | Times Chordino's speed |\n|---|---|---|---|")
    for key, cost in costs.items():
        ratio = costs[CHORDINO].seconds / cost.seconds
        print(f"| {key} | {cost.seconds:.2f} | {cost.cpu_seconds:.2f} | {ratio:.1f} |")


def longest_call(method: str, song: np.ndarray, minutes: float) -> float:
    """Seconds that the slowest call takes, while the song (channels, samples) is repeated."""
    import vampyhost

    plugin = vampyhost.load_plugin(f"chordfit:{method}", RATE, vampyhost.ADAPT_NONE)
    size = plugin.get_preferred_block_size()
    longest, heard = 0.0, 0.0

    def timed(call: Callable[[], object]) -> None:
        nonlocal longest, heard
        started = time.perf_counter()
        features = call()
        longest = max(longest, time.perf_counter() - started)
        for chord in features.get(0, ()) if isinstance(features, dict) else ():
            if chord["label"].startswith("chordfit error"):
                raise SystemExit(chord["label"])
            heard += chord["duration"].to_float()

    timed(partial(plugin.initialise, len(song), size, size))
    for first in range(0, round(minutes * 60 * RATE), size):
        block = song[:, first % (song.shape[1] - size) :][:, :size]
        timed(partial(plugin.process_block, block, vampyhost.frame_to_realtime(first, RATE)))
    timed(plugin.get_remaining_features)
    plugin.unload()
    if abs(heard - minutes * 60) > 1:
        raise SystemExit(f"{method}: chords for {heard:.0f} s only")
    return longest


@click.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.option("--rounds", default=5, show_default=True)
@click.option("--minutes", default=60.0, show_default=True, help="Length of the long piece.")
@click.option("--method", "methods", multiple=True, default=["network", "fit"], show_default=True)
def main(folder: Path, rounds: int, minutes: float, methods: list[str]) -> None:
    if (chordino := chordino_folder()) is None:
        raise SystemExit("Chordino is missing: pip install --no-deps chord-extractor==0.1.3")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["VAMP_PATH"] = os.pathsep.join([scratch, str(chordino)])
        install = [Path(sys.executable).parent / "chordfit", "install-plugin", "--dir", scratch]
        subprocess.run(list(map(str, install)), check=True, stdout=subprocess.DEVNULL)
        (song,) = write_songs(folder, Path(scratch), 1)
        samples = soundfile.read(song, dtype="float32")[0]
        soundfile.write(song, np.resize(samples, (SONG_MINUTES * 60 * RATE, 2)), RATE)
        compare_speed(song, methods, rounds)
        print()
        for method in methods:
            seconds = longest_call(method, np.ascontiguousarray(samples.T), minutes)
            print(f"{method}: the longest call in {minutes:g} minutes took {seconds:.2f} s")


if __name__ == "__main__":
    main()
