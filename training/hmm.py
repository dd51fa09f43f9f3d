"""Builds the shipped model of `hmm` from Billboard's `train` songs: `python -m training.hmm`."""

from chord_extract.learning.trainer import Trainer
from chordfit.recognizers.hmm import SHIPPED_MODEL
from training import billboard


def main() -> None:
    trainer = Trainer("hmm", {"chroma": "nnls"})
    songs = map(billboard.load_song, billboard.names("train"))
    seconds = sum(trainer.add(song.chromagram, song.intervals, song.labels) for song in songs)
    SHIPPED_MODEL.write_bytes(trainer.model())
    print(f"{SHIPPED_MODEL}: learned from {seconds / 3600:.1f} hours")


if __name__ == "__main__":
    main()
