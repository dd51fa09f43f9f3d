"""Train the weights of `network`, whole and live, one on each of two cores."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before numpy loads

import numpy as np

from chord_extract.files import write_atomically
from chordfit.model_file import SHIPPED, Model, load_model, model_bytes
from chordfit.neural import layers
from chordfit.recognizers.network import MODELS
from training import billboard
from training.network import clips
from training.network.batches import Pool
from training.network.calibration import best_temperature
from training.network.fitting import Recipe, fit
from training.network.pieces import Piece, clip_pieces, softened, song_piece

SEED = 0
SHARDS = range(1, 26)  # shard 0 is held out
TEACHER = Recipe(steps=3500, width=32, mixed=16, rate=0.004, dropout=0)
RECIPES = {
    "whole": Recipe(steps=20000, width=48, mixed=12, rate=0.003, dropout=0.1),
    "live": Recipe(steps=20000, width=40, mixed=12, rate=0.003, dropout=0.1),
}


def material(cache: Path, *, live: bool) -> tuple[list[Piece], list[Piece]]:
    songs = [song_piece(name, live=live) for name in billboard.names("train")]
    return songs, clip_pieces(SHARDS, cache, live=live)


def trained(
    songs: list[Piece], rendered: list[Piece], shape: layers.Shape, recipe: Recipe
) -> dict[str, Any]:
    pools = Pool(songs, rows_a_frame=2), Pool(rendered, rows_a_frame=1)
    return fit(*pools, shape, recipe, SEED) | {"temperature": np.array(1.0)}


def train_teacher(cache: Path) -> None:
    if not (path := cache / "teacher.npz").exists():
        arrays = trained(*material(cache, live=False), layers.WHOLE, TEACHER)
        write_atomically(path, model_bytes("network", arrays))


def train(name: str, cache: Path, output: Path) -> None:
    live = name == "live"
    shape = layers.LIVE if live else layers.WHOLE
    teacher = layers.Weights(load_model(cache / "teacher.npz", "network"), layers.WHOLE)
    songs, rendered = material(cache, live=live)
    for song_name, song in zip(billboard.names("train"), songs, strict=True):
        song.qualities[:] = softened(song_piece(song_name, live=False) if live else song, teacher)
    arrays = trained(songs, rendered, shape, RECIPES[name])
    path = output / MODELS[live].name
    weights = layers.Weights(Model(path, {}, arrays), shape)
    arrays["temperature"] = np.array(best_temperature(weights, billboard.names("valid")))
    write_atomically(path, model_bytes("network", arrays), overwrite=True)
    print(f"{path}: temperature {arrays['temperature']}")


def render_shard(number: int, cache: Path) -> None:
    clips.shard(number, cache)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.network", description=__doc__)
    parser.add_argument("--only", choices=RECIPES, help="train one of the two")
    parser.add_argument(
        "--cache", type=Path, default=Path("build/network"), help="for the clips and the teacher"
    )
    parser.add_argument("--output", type=Path, default=SHIPPED, help="the folder for the weights")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(2) as workers:
        list(workers.map(partial(render_shard, cache=options.cache), SHARDS))
        workers.submit(train_teacher, options.cache).result()
    with ProcessPoolExecutor(2) as workers:
        names = [options.only] if options.only else RECIPES
        list(workers.map(partial(train, cache=options.cache, output=options.output), names))


if __name__ == "__main__":
    main()
