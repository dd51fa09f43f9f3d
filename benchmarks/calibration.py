"""Whether `network`'s confidence can be taken at its word, for each vocabulary.

python -m benchmarks.calibration [--split valid] [--live]
"""

from collections.abc import Iterator, Sequence

import click
import numpy as np

from benchmarks.accuracy import from_chroma, references, table
from chord_extract import Segment
from chord_extract.evaluation.alignment import shared_seconds, track_of
from chord_extract.evaluation.scores import comparison
from training import billboard

# Each vocabulary, and the measure of mir_eval that says whether one of its labels is right.
MEASURES = {"majmin": "majmin", "sevenths": "sevenths", "full": "tetrads_inv"}
EDGES = (0.45, 0.55, 0.65, 0.75, 0.85, 0.95)
BINS = ("under 0.45", "0.5", "0.6", "0.7", "0.8", "0.9", "over 0.95")


def outcomes(
    truth: Sequence[Segment], found: Sequence[Segment], measure: str
) -> Iterator[tuple[float, float, float]]:
    """For each segment found: its confidence, its seconds that count, and those that are right."""
    labels = sorted({segment.label for segment in found})
    reference = track_of(truth)
    right = comparison(measure, reference.labels, labels)
    for segment in found:
        seconds = shared_seconds(reference, track_of([segment]))[:, 0]
        verdicts = right[:, labels.index(segment.label)]
        yield segment.confidence or 0.0, seconds[verdicts >= 0].sum(), seconds[verdicts > 0].sum()


@click.command(help=__doc__)
@click.option("--split", type=click.Choice(billboard.SPLITS), default="test")
@click.option("--live", is_flag=True)
def main(split: str, live: bool) -> None:
    songs = billboard.load(split)
    truths = references(songs)
    rows = {}
    for vocabulary, measure in MEASURES.items():
        parameters = {"vocabulary": vocabulary, "live": live}
        confidence, counted, right = np.transpose(
            [
                outcome
                for song, truth in zip(songs, truths, strict=True)
                for outcome in outcomes(truth, from_chroma(song, "network", parameters), measure)
            ]
        )
        bins = np.digitize(confidence, EDGES)
        seconds, hits, promised = (
            np.bincount(bins, weights, len(BINS))
            for weights in (counted, right, confidence * counted)
        )
        error = np.abs(hits - promised).sum() / seconds.sum()
        rows[vocabulary] = [*(hits / np.maximum(seconds, 1e-9)), error]
    table("Right, at a confidence of", (*BINS, "mean gap"), rows)


if __name__ == "__main__":
    main()
