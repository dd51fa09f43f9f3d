"""The experiments of Oudre, Grenier and Févotte (2009), on rwc-pop rendered to audio.

python -m benchmarks.fit_paper FOLDER

Renders into FOLDER what is not there yet. docs/methods/fit-experiments.md has the results.
"""

# ruff: noqa: E402
from chord_extract.threads import available_cores, limit_blas_threads

limit_blas_threads()

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chord_extract.audio import open_audio
from chord_extract.beats import track_beats
from chord_extract.evaluation import grid, grid_tables
from chord_extract.evaluation.alignment import Track, segments_in
from chord_extract.evaluation.overlap import ERROR_KINDS
from chord_extract.evaluation.scores import AVERAGE_OVERLAP, error_shares, score_file
from chord_extract.evaluation.tables import aligned
from chord_extract.labels import read_labels
from chordfit.parameters import Settings
from chordfit.pipeline.audio_method import chromagram_of
from training.render import HELD_OUT_SOUNDFONT, render_data_set

FIT = grid.audio_method("fit")
PLAIN = {"whiten": False, "centre_changes": False}
SYSTEMS: dict[str, Settings] = {
    "Maj-Min": {**PLAIN, "vocabulary": "majmin"},
    "Maj-Min-7": {**PLAIN, "vocabulary": "majmin7"},
    "Maj-Min, defaults": {"vocabulary": "majmin"},
    "Maj-Min-7, defaults": {"vocabulary": "majmin7"},
}
BEAT_VARIANTS: dict[str, Settings] = {
    "chroma averaged over each beat": {"beat_sync": "chroma"},
    "median filter one beat long": {"beat_sync": "filter"},
    "low-pass filter one beat long": {"beat_sync": "filter", "filter": "lowpass"},
}
SNAPPED, NO_DRUMS = "changes snapped to beats", "without drums"
VOCABULARIES = ("maj,min", "maj,min,7", "maj,min,7,min7", "maj,min,7,min7,9")
TABLE_5_1 = grid.paper_points({})
TABLE_5_2 = grid.points_of(
    {
        "measure": ("euc", "is2", "kl2"),
        "harmonics": (1, 4),
        "filter": ("lowpass", "median"),
        "filter_length": (9, 13, 17),
    }
)


class Song:
    """One recording, with a chromagram for each form of the front end."""

    def __init__(self, path: Path, *, with_beats: bool) -> None:
        with open_audio(path) as audio:
            blocks = [block.copy() for block in audio]
        self.beats = track_beats(path) if with_beats else np.zeros(0)
        self._seconds = audio.seconds
        self._chroma = {
            whiten: chromagram_of(blocks, audio.sample_rate, FIT.settings({"whiten": whiten}))
            for whiten in (False, True)
        }
        self.judge = grid.Judge(path.with_suffix(".lab"), audio.seconds, AVERAGE_OVERLAP)

    def chords(self, parameters: Settings) -> Track:
        settings = FIT.settings(parameters)
        chromagram = replace(self._chroma[settings["whiten"]], beats=self.beats)
        return grid.recognized(FIT, settings, chromagram, self._seconds)

    def score(self, *parameters: Settings) -> float:
        return self.judge.score(self.chords({k: v for p in parameters for k, v in p.items()}))


def experiments(path: Path) -> dict[Any, Any]:
    """Every experiment's Overlap Score on one song with its drums."""
    song = Song(path, with_beats=True)
    reference = read_labels(path.with_suffix(".lab")).segments
    found: dict[Any, Any] = {"5.1": [song.score(PLAIN, point) for point in TABLE_5_1]}
    for vocabulary in VOCABULARIES:
        found[vocabulary] = [song.score(PLAIN, p, {"vocabulary": vocabulary}) for p in TABLE_5_2]
    for name, system in SYSTEMS.items():
        chords = song.chords(system)
        found[name] = song.judge.score(chords)
        found[name, "errors"] = score_file(reference, segments_in(chords))
        found[name, SNAPPED] = song.judge.score(grid.on_beats(chords, song.beats))
        for variant, parameters in BEAT_VARIANTS.items():
            found[name, variant] = song.score(system, parameters)
    return found


def without_drums(path: Path) -> dict[Any, Any]:
    song = Song(path.parent.with_name("no-drums") / path.name, with_beats=False)
    return {(name, NO_DRUMS): song.score(system) for name, system in SYSTEMS.items()}


def report(songs: list[dict[Any, Any]]) -> str:
    def scores(key: Any) -> Any:
        return np.array([song[key] for song in songs])

    def change(new: Any, old: Any) -> str:
        points = 100 * (new - old)
        return f"{points.mean():+.1f} ± {1.96 * points.std(ddof=1) / len(points) ** 0.5:.1f}"

    ranking = grid_tables.ranked(TABLE_5_1, scores("5.1").mean(axis=0))
    best = {v: int(scores(v).mean(axis=0).argmax()) for v in VOCABULARIES}
    by_song = {v: scores(v)[:, best[v]] for v in VOCABULARIES}
    vocabularies = [
        [
            v,
            " ".join(map(str, TABLE_5_2[best[v]].values())),
            f"{s.mean():.3f}",
            change(s, by_song["maj,min"]),
        ]
        for v, s in by_song.items()
    ]
    shares = [error_shares(song[name, "errors"] for song in songs) for name in SYSTEMS]
    errors = [[kind, *(f"{100 * share[kind]:.1f}" for share in shares)] for kind in ERROR_KINDS]
    variants = [
        [variant, *(change(scores((name, variant)), scores(name)) for name in SYSTEMS)]
        for variant in (NO_DRUMS, *BEAT_VARIANTS, SNAPPED)
    ]
    usual = ["Average Overlap Score", *(f"{scores(name).mean():.3f}" for name in SYSTEMS)]
    return "\n\n".join(
        [
            f"Table 5.1, on {len(songs)} songs",
            grid_tables.table_5_1(ranking),
            aligned([["Table 5.2", "Best setting", "Score", "Points, 95%"], *vocabularies], 2),
            aligned([["Share of the errors, %", *SYSTEMS], *errors]),
            aligned([["Changes in points, 95%", *SYSTEMS], usual, *variants]),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--songs", type=int, help="score only the first so many")
    parser.add_argument("--jobs", type=int, default=available_cores())
    options = parser.parse_args()
    for name, drums in (("drums", True), ("no-drums", False)):
        render_data_set("rwc-pop", options.folder / name, HELD_OUT_SOUNDFONT, drums=drums)
    paths = sorted((options.folder / "drums").glob("*.flac"))[: options.songs]
    with ProcessPoolExecutor(options.jobs) as pool:
        parts = zip(pool.map(experiments, paths), pool.map(without_drums, paths), strict=True)
        print(report([first | second for first, second in parts]))


if __name__ == "__main__":
    main()
