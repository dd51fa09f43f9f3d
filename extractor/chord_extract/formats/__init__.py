"""The output formats. A new one is a module with `render`, and one more entry in FORMATS."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from chord_extract.transcription import Transcription


@dataclass(frozen=True)
class Format:
    module: str
    """Holds `render(transcription, destination) -> bytes`; imported on first use."""
    suffix: str
    features: tuple[str, ...] = ()
    """Outputs that it shows besides the chords, where the method has them."""

    def render(self, transcription: Transcription, destination: Path | None = None) -> bytes:
        """The file's content. `destination` is where it will lie, for links to the audio."""
        content: bytes = import_module(self.module).render(transcription, destination)
        return content


FORMATS = {
    "jams": Format("chord_extract.formats.jams", ".jams"),
    "lab": Format("chord_extract.formats.lab", ".lab"),
    "csv": Format("chord_extract.formats.csv", ".csv"),
    "json": Format("chord_extract.formats.json", ".json"),
    "audacity": Format("chord_extract.formats.lab", ".audacity.txt"),
    "txt": Format("chord_extract.formats.txt", ".txt"),
    "html": Format("chord_extract.formats.html", ".html", ("chroma", "scores")),
    "midi": Format("chord_extract.formats.midi", ".chords.mid"),
    "svl": Format("chord_extract.formats.svl", ".svl"),
    "sv": Format("chord_extract.formats.sv", ".sv", ("chroma",)),
}
