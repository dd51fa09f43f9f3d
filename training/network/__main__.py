"""Rebuild the weights of `network`, whole and live. A run that is stopped goes on where it was."""

import argparse
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before numpy loads

import numpy as np

from chord_extract.files import write_atomically
from chord_extract.learning.network.batches import Source, source
from chord_extract.learning.network.examples import Example
from chord_extract.learning.network.fitting import Recipe, fit
from chord_extract.learning.network.model import Network
from chordfit.model_file import SHIPPED, load_model
from chordfit.neural.weights import LIVE, WHOLE, Decoding, Shape, Weights, network_bytes
from chordfit.recognizers.network import MODELS
from training import billboard, cache_folder, open_music
from training.network import clips, material
from training.network.growing import seed_weights, with_note_layers
from training.network.hearing import heard

SHARDS = range(1, 31)  # shard 0 is held out
RECIPES = {
    "first": Recipe(steps=2500, rate=0.002),
    "classical": Recipe(steps=700, rate=0.0015, seed=3),
    "whole": Recipe(steps=12000, rate=0.0015, seed=1),
    "live": Recipe(steps=4500, rate=0.002, seed=2),
}
DROPOUT = 0.05
# Chosen on the validation sets.
DECODINGS = {
    WHOLE: Decoding(
        temperature=1.35, sharpening=0.15, inversion=0.03, change=0.8, usual=0.1, rare=0.85
    ),
    LIVE: Decoding(temperature=1.18, sharpening=0, triad=0.5, change=1.0, colour=0.4, rare=0.5),
}
ODDS = {"sung": 3, "guitar": 3, "band": 1.3, "classical": 1.5, "game": 1}
CLASSICAL_CLIPS = ("score", "chorale")


def accompanied_tracks() -> list[open_music.Track]:
    return [track for track in open_music.tracks() if track.kind in ODDS]


@lru_cache(maxsize=1)  # three stages in a row learn from the same ones
def rendered_clips(*, live: bool) -> tuple[list[Example], list[Example]]:
    """All of them, and the classical ones."""
    made = [pair for number in SHARDS for pair in material.clip_examples(number, live=live)]
    return [clip for _, clip in made], [clip for kind, clip in made if kind in CLASSICAL_CLIPS]


def classical_sources() -> list[Source]:
    classical = rendered_clips(live=False)[1]
    return [source(classical, 5, 3), source(classical, 2, 3)._replace(singing=material.singing())]


def sources(
    teachers: Sequence[Weights], classical_teachers: Sequence[Weights], *, live: bool = False
) -> list[Source]:
    """Billboard, the rendered clips, and the real music that there are teachers for.

    Teachers of pop hear too few changes in classical music, and their pupils would too.
    """
    seed = seed_weights(live=False)
    songs = [material.billboard_example(name, seed, live=live) for name in billboard.names("train")]
    rendered, classical = rendered_clips(live=live)
    real, odds = [], []
    for track in accompanied_tracks():
        own = classical_teachers if track.kind == "classical" else teachers
        if own and (example := material.model_labelled(track, own, live=live)):
            real.append(example)
            odds.append(ODDS[track.kind] * len(example.numbers))
    singing = material.singing()
    return [
        source(songs, 4, 0),
        source(rendered, 4, 2),
        source(classical, 1, 3)._replace(singing=singing),
        Source(real, np.array(odds) / sum(odds), 4, 4, singing),
    ]


def trained(
    name: str, start: dict[str, Any], shape: Shape, examples: Callable[[], list[Source]]
) -> Weights:
    path = cache_folder("network") / f"{name}.npz"
    if not path.exists():
        network, losses = Network(start, shape, DROPOUT), []
        for step, loss in fit(network, examples(), RECIPES[name], path.with_suffix(".checkpoint")):
            losses.append(loss)
            if step % 500 == 0:
                print(f"{name}, step {step}: loss {np.mean(losses[-500:]):.3f}", flush=True)
        write_atomically(path, network_bytes(network.arrays(), shape, Decoding()))
    return Weights(load_model(path, "network"))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.network", description=__doc__)
    parser.add_argument("--output", type=Path, default=SHIPPED, help="the folder for the weights")
    parser.add_argument("--jobs", type=int, default=2, help="processes that prepare the sound")
    options = parser.parse_args()
    for track in open_music.tracks():
        _ = track.file  # fetched one at a time
    with ProcessPoolExecutor(options.jobs) as workers:
        for path in (*workers.map(heard, accompanied_tracks()), *workers.map(clips.shard, SHARDS)):
            assert path.exists()
    seed = seed_weights(live=False)
    first = trained("first", with_note_layers(seed), WHOLE, partial(sources, [seed], []))
    classical = trained("classical", first.model.arrays, WHOLE, classical_sources)
    whole = trained(
        "whole", first.model.arrays, WHOLE, partial(sources, [seed, first], [classical])
    )
    live = trained(
        "live",
        with_note_layers(seed_weights(live=True), whole),
        LIVE,
        partial(sources, [seed, whole], [classical, whole], live=True),
    )
    for shape, weights in ((WHOLE, whole), (LIVE, live)):
        content = network_bytes(weights.model.arrays, shape, DECODINGS[shape])
        write_atomically(options.output / MODELS[shape.causal].name, content, overwrite=True)


if __name__ == "__main__":
    main()
