"""`start<TAB>end<TAB>label`: a .lab file, which is also Audacity's label track."""

from pathlib import Path

from chord_extract.transcription import Transcription


def render(transcription: Transcription, destination: Path | None) -> bytes:
    lines = (f"{s.start:.6f}\t{s.end:.6f}\t{s.label}\n" for s in transcription.segments)
    return "".join(lines).encode()
