"""The accuracy of `hmm` and `match`.

python -m benchmarks.hmm billboard|paper|match
"""

import argparse
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import soundfile

from benchmarks.accuracy import from_chroma
from chord_extract import transcribe
from chord_extract.evaluation.scores import FileScore, overall, score_file
from chord_extract.labels import read_labels
from chord_extract.labels.pairing import labelled_files
from chord_extract.learning.corpus import Pair, Progress, train_on_audio
from training import billboard, data_folder
from training.render import HELD_OUT_SOUNDFONT, SAMPLE_RATE, midi_events, render

SHIPPED_VARIANTS: dict[str, dict[str, Any]] = {
    "defaults": {},
    "`--live`": {"live": True},
    "`--no-nonchord`": {"nonchord": False},
    "`--covariance diagonal`": {"covariance": "diagonal"},
    "`--transition-weight 1`": {"transition_weight": 1},
}
PAPER = {"transition_weight": 1, "nonchord": False}
TRAINING_SONGS, TEST_SONGS = 40, 10
EXCERPT_SECONDS = 120


def on_billboard() -> None:
    songs = billboard.load("test")
    truths = [read_labels(data_folder("billboard") / f"{song.name}.lab").segments for song in songs]
    print("| Shipped model | root | majmin | seg |\n|---|---|---|---|")
    for name, parameters in SHIPPED_VARIANTS.items():
        files = map(score_file, truths, (from_chroma(song, "hmm", parameters) for song in songs))
        scores = overall(list(files))
        print(row(name, (scores[measure] for measure in ("root", "majmin", "seg"))))


def rendered(midis: Iterable[Path], soundfont: str, folder: Path) -> list[Pair]:
    """The first minutes of each song, with the labels that start in them."""
    pairs = []
    for midi in midis:
        audio, labels = (folder / (midi.stem + suffix) for suffix in (".wav", ".lab"))
        events = [event for event in midi_events(midi) if event.time < EXCERPT_SECONDS]
        soundfile.write(audio, render(events, soundfont, duration=EXCERPT_SECONDS), SAMPLE_RATE)
        kept = (
            s for s in read_labels(midi.with_suffix(".lab")).segments if s.end < EXCERPT_SECONDS
        )
        labels.write_text("".join(f"{s.start} {s.end} {s.label}\n" for s in kept))
        pairs.append((audio, labels))
    return pairs


class Experiment:
    """Trains on POP909 through one soundfont; tests on other songs through another, and on
    real recordings."""

    def __init__(self, folder: Path) -> None:
        midis = sorted(data_folder("pop909").glob("*.mid"))
        self._model = folder / "model.npz"
        self._training = rendered(midis[:TRAINING_SONGS], "fluid", folder)
        self._tests = {"other songs": rendered(midis[-TEST_SONGS:], HELD_OUT_SOUNDFONT, folder)}
        for name in ("guitarset", "winterreise"):
            self._tests[name] = labelled_files([data_folder(name)])[0]
        print(f"| majmin | {' | '.join(self._tests)} |\n|---|---|---|---|")

    def train(self, method: str, chroma: str, *, pool: bool = True) -> Path:
        progress = Progress(print)
        model = train_on_audio(self._training, method, {"chroma": chroma}, progress, pool)
        self._model.write_bytes(model)
        return self._model

    def test(self, name: str, method: str, **parameters: Any) -> None:
        def scored(pairs: Sequence[Pair]) -> list[FileScore]:
            truths = (read_labels(labels).segments for _, labels in pairs)
            found = (transcribe(audio, method, **parameters).segments for audio, _ in pairs)
            return list(map(score_file, truths, found))

        print(row(name, (overall(scored(pairs))["majmin"] for pairs in self._tests.values())))


def with_the_papers_front_end(experiment: Experiment) -> None:
    model = experiment.train("hmm", "pcp", pool=False)
    experiment.test("the paper's, diagonal", "hmm", model=model, covariance="diagonal", **PAPER)
    experiment.test("the paper's, full", "hmm", model=model, **PAPER)
    experiment.test("`--chroma pcp`", "hmm", model=experiment.train("hmm", "pcp"))
    experiment.test("`--chroma nnls`", "hmm", model=experiment.train("hmm", "nnls"))
    experiment.test("the shipped model", "hmm")


def with_templates(experiment: Experiment) -> None:
    for chroma in ("stft", "iir", "librosa-cqt"):
        experiment.test(f"`{chroma}`", "match", chroma=chroma)
    experiment.test("`stft`, learned templates", "match", model=experiment.train("match", "stft"))


def row(name: str, scores: Iterable[float]) -> str:
    return f"| {name} | {' | '.join(f'{100 * score:.1f}' for score in scores)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("billboard", "paper", "match"))
    if (part := parser.parse_args().part) == "billboard":
        on_billboard()
        return
    with tempfile.TemporaryDirectory() as folder:
        (with_templates if part == "match" else with_the_papers_front_end)(Experiment(Path(folder)))


if __name__ == "__main__":
    main()
