"""A Sonic Visualiser session: the waveform, the chromagram and an editable layer of chords."""

from pathlib import Path

from chord_extract.formats.sv_document import Document
from chord_extract.transcription import Transcription
from chordfit import ChordfitError


def render(transcription: Transcription, destination: Path | None) -> bytes:
    if not transcription.source or not transcription.sample_rate:
        raise ChordfitError("a Sonic Visualiser session needs an audio file; svl needs none")
    # If the audio is not there, Sonic Visualiser looks for its name beside the session.
    return annotation_session(transcription, str(transcription.source.absolute()))


def annotation_session(transcription: Transcription, audio_file: str) -> bytes:
    assert transcription.sample_rate
    document = Document(transcription.sample_rate)
    panes = [document.audio(audio_file, transcription.duration), [document.chords(transcription)]]
    if (chroma := transcription.features.get("chroma")) and len(chroma.times):
        panes.append([document.grid(transcription, "chroma", "Chroma")])
    return document.session(panes, transcription.duration)
