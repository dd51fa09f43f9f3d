"""Train the weights of `network`, whole and live, one on each of two cores."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before numpy loads

import numpy as np

from chord_extract.files import write_atomically
from chordfit.model_file import SHIPPED, Model, model_bytes
from chordfit.neural import layers
from chordfit.recognizers.network import MODELS
from training import billboard
from training.network import clips
from training.network.batches import Pool
from training.network.calibration import best_temperature
from training.network.fitting import Recipe, fit
from training.network.pieces import clip_pieces, song_piece

SEED = 0
SHARDS = range(1, 26)  # shard 0 is held out
RECIPES = {"whole": Recipe(steps=1000), "live": Recipe(steps=3000, width=32)}


def train(name: str, cache: Path, output: Path) -> None:
    live = name == "live"
    shape = layers.LIVE if live else layers.WHOLE
    songs = Pool([song_piece(song, live=live) for song in billboard.names("train")], rows_a_frame=2)
    rendered = Pool(clip_pieces(SHARDS, cache, live=live), rows_a_frame=1)
    arrays = fit(songs, rendered, shape, RECIPES[name], SEED) | {"temperature": np.array(1.0)}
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
    parser.add_argument("--cache", type=Path, default=Path("build/clips"), help="rendered clips")
    parser.add_argument("--output", type=Path, default=SHIPPED, help="the folder for the weights")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(2) as workers:
        list(workers.map(partial(render_shard, cache=options.cache), SHARDS))
    with ProcessPoolExecutor(2) as workers:
        names = [options.only] if options.only else RECIPES
        list(workers.map(partial(train, cache=options.cache, output=options.output), names))


if __name__ == "__main__":
    main()
