"""`chordfit convert`"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import click

from chord_extract.audio import open_audio
from chord_extract.cli.running import FAILED, say
from chord_extract.errors import FileError
from chord_extract.files import DiskFull, write_atomically
from chord_extract.formats import FORMATS
from chord_extract.labels import read_labels
from chord_extract.labels.pairing import (
    by_piece,
    files_below,
    label_suffix,
    piece_name,
    preferred,
    recording_beside,
)
from chord_extract.transcription import Transcription
from chordfit import ChordfitError, ParameterError

_ONLY_NAME_AUDIO = ("jams", "json", "svl")
"""These formats record the recording's name, so it need not be at hand."""


@click.command("convert")
@click.argument("source", type=click.Path(path_type=Path))
@click.argument("target", required=False)
@click.option(
    "-f", "--format", "name", type=click.Choice(list(FORMATS)), help="Default: by TARGET's suffix."
)
@click.option("-o", "--output", metavar="TARGET", help="The same as TARGET.")
@click.option("--layer", metavar="NAME", help="Which of several chord layers, by name or number.")
@click.option(
    "--audio",
    type=click.Path(path_type=Path),
    help="The recording. Default: the one of the same name beside SOURCE.",
)
@click.option("--overwrite", is_flag=True, help="Replace files that exist already.")
def command(
    source: Path,
    target: str | None,
    name: str | None,
    output: str | None,
    layer: str | None,
    audio: Path | None,
    overwrite: bool,
) -> None:
    """Turn a label file, or a folder of them, into another format.

    TARGET is a file, a folder, or - to print. Without it, the results go beside their sources.
    """
    if target and output:
        raise ParameterError("give one SOURCE and one TARGET; a folder converts many files")
    target = target or output
    name = name or _format_of(target)
    if source.is_dir() and (audio or target == "-"):
        raise ParameterError("--audio and the target - go with one file, not with a folder")
    status = 0
    for path, destination in _destinations(source, target, FORMATS[name].suffix):
        try:
            transcription = _read(path, layer, audio)
            if name not in _ONLY_NAME_AUDIO and not os.path.isfile(transcription.source or ""):
                transcription = replace(transcription, source=None)
            content = FORMATS[name].render(transcription, destination)
            if destination is None:
                click.echo(content, nl=False)
            else:
                write_atomically(destination, content, overwrite=overwrite)
        except DiskFull:
            raise
        except ChordfitError as error:
            say(f"error: {error if isinstance(error, FileError) else FileError(path, str(error))}")
            status = FAILED
            continue
        if not transcription.segments:
            say(f"warning: {path}: it holds no chords")
        for warning in transcription.warnings:
            say(f"warning: {path}: {warning}")
    sys.exit(status)


def _format_of(target: str | None) -> str:
    written = (target or "").lower()
    names = [name for name, known in FORMATS.items() if written.endswith(known.suffix)]
    if names == ["txt"]:
        raise ParameterError("for a .txt file, say --format audacity (labels) or txt (a chart)")
    if not names:
        raise ParameterError(f"give a target such as song.lab, or --format: {', '.join(FORMATS)}")
    return max(names, key=lambda name: len(FORMATS[name].suffix))


def _destinations(source: Path, target: str | None, suffix: str) -> list[tuple[Path, Path | None]]:
    if target == "-":
        return [(source, None)]
    if source.is_dir():
        folder = source
        # In place, a file in the format asked for is a result and not a source.
        files = (f for f in files_below(source) if target or label_suffix(f.name) != suffix)
        paths = list(filter(None, map(_one_of, by_piece(files).values())))
        if not paths:
            raise FileError(source, "holds no label files to convert")
    elif target and Path(target).suffix and not (os.path.isdir(target) or target.endswith("/")):
        return [(source, Path(target))]
    else:
        folder, paths = source.parent, [source]
    out = Path(target) if target else folder
    return [(p, out / p.parent.relative_to(folder) / (piece_name(p.name) + suffix)) for p in paths]


def _one_of(files: list[Path]) -> Path | None:
    chosen = preferred(files)
    if chosen and (other := preferred(file for file in files if file != chosen)):
        say(f"warning: {other}: passed over for {chosen.name}; name it to convert it")
    return chosen


def _read(path: Path, layer: str | None, audio: Path | None) -> Transcription:
    recording, rate, seconds = audio or recording_beside(path), None, None
    if recording:
        try:
            rate, seconds = _rate_and_length(recording)
        except FileError:
            if audio:
                raise
    found = read_labels(path, duration=seconds, layer=layer)
    if rate and (audio or not found.source or not os.path.isfile(found.source)):
        return replace(found, source=recording, sample_rate=rate)
    return found


def _rate_and_length(recording: Path) -> tuple[int, float | None]:
    with open_audio(recording) as stream:
        return stream.sample_rate, stream.declared_seconds
