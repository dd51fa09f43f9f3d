"""How long `chordfit sweep` takes for the paper's grid on an hour of audio.

python -m benchmarks.sweep FOLDER

FOLDER holds recordings with their labels. The peer is the same work without `sweep`: one run of
`chord-extract` and one of `chordfit evaluate` for each setting.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import measure
from chord_extract.evaluation.grid import paper_points
from chord_extract.labels import read_labels
from chord_extract.labels.pairing import labelled_files

CHORDFIT = Path(sys.executable).with_name("chordfit")


def link_an_hour(source: Path, folder: Path) -> float:
    seconds = 0.0
    for audio, labels in labelled_files([source])[0]:
        if seconds < 3600:
            seconds += read_labels(labels).duration
            for path in (audio, labels):
                (folder / path.name).symlink_to(path.resolve())
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    cores, settings = options.cores, len(paper_points({}))
    with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as results:
        hours = link_an_hour(options.folder, Path(corpus)) / 3600
        sweep = measure([CHORDFIT, "sweep", corpus], cores=cores)
        extract = measure([CHORDFIT, "extract", corpus, "-m", "fit", "-o", results], cores=cores)
        evaluate = measure([CHORDFIT, "evaluate", corpus, results], cores=cores)
    one_by_one = settings * (extract.cpu_seconds + evaluate.cpu_seconds)
    print(f"{settings} settings, {60 * hours:.0f} min of audio, {cores} cores")
    print(f"an hour: {sweep.seconds / hours:.0f} s, {sweep.cpu_seconds / hours:.0f} s of CPU")
    print(f"memory: {sweep.megabytes:.0f} MB a process")
    print(f"one setting at a time: {one_by_one / sweep.cpu_seconds:.0f} times the CPU")


if __name__ == "__main__":
    main()
