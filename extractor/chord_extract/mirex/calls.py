"""The calls that MIREX makes. They have no flag for it, so they replace their own results."""

import codecs
import json
import os
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import click

from chord_extract.analysis import transcribe
from chord_extract.cli.running import FAILED, say
from chord_extract.errors import FileError
from chord_extract.evaluation.overlap import major_or_minor
from chord_extract.files import DiskFull, write_atomically
from chord_extract.formats import FORMATS
from chord_extract.labels.table import NUMBERED_CHORDS
from chord_extract.labels.text import decode, read_bytes
from chord_extract.transcription import Transcription
from chordfit import ChordfitError

SETTINGS_FILE = "settings.json"
SETTINGS_VERSION = 1
TRAINED_METHOD = "hmm"
_MODEL_FILE = "chordfit-hmm.npz"
_PATH = click.Path(path_type=Path)


class _Submission(NamedTuple):
    folder: Path
    numbers: bool


@click.group()
@click.option("--submission", type=_PATH, required=True)
@click.option("--numbers", is_flag=True, help="Write chords as in 2008.")
@click.pass_context
def group(context: click.Context, submission: Path, numbers: bool) -> None:
    context.obj = _Submission(submission, numbers)


@group.command("do_chord_identification")
@click.argument("audio", type=_PATH)
@click.argument("output", type=_PATH)
@click.pass_obj
def identify_one(submission: _Submission, audio: Path, output: Path) -> None:
    """Write the chords of AUDIO to OUTPUT."""
    if output.exists() and audio.exists() and output.samefile(audio):
        raise FileError(output, "is the recording itself")
    _identify(audio, output, _settings(submission.folder), submission.numbers)


@group.command("doChordID")
@click.argument("listing", metavar="LIST", type=_PATH)
@click.argument("folders", metavar="[SCRATCH] RESULTS", nargs=-1, required=True, type=_PATH)
@click.pass_obj
def identify_listed(submission: _Submission, listing: Path, folders: tuple[Path, ...]) -> None:
    """Write RESULTS/NAME.wav.txt for each file in LIST, by the model in SCRATCH if given."""
    if len(folders) > 2:
        raise click.UsageError("too many arguments")
    settings = _trained(folders[0]) if len(folders) == 2 else _settings(submission.folder)
    recordings, results, status = _listed(listing), folders[-1], 0
    for name, count in Counter(audio.name for audio in recordings).items():
        if count > 1:
            raise FileError(listing, f"has {count} files named {name}, which would share a result")
    for audio in recordings:
        output = results / f"{audio.name}.txt"
        try:
            if output.exists() and audio.exists() and results.samefile(audio.parent):
                raise FileError(output, "may be the reference; give another folder for results")
            _identify(audio, output, settings, submission.numbers)
        except DiskFull:
            raise
        except FileError as error:
            say(f"error: {error}")
            status = FAILED
    sys.exit(status)


@group.command("extractFeaturesAndTrain")
@click.argument("listing", metavar="LIST", type=_PATH)
@click.argument("scratch", type=_PATH)
def train(listing: Path, scratch: Path) -> None:
    """Train on the files in LIST, each with its labels in NAME.wav.txt, into SCRATCH."""
    from chord_extract.learning.corpus import Progress, train_on_audio

    pairs, progress = [(audio, Path(f"{audio}.txt")) for audio in _listed(listing)], Progress(say)
    model = train_on_audio(pairs, TRAINED_METHOD, {}, progress)
    write_atomically(scratch / _MODEL_FILE, model, overwrite=True)
    sys.exit(FAILED if progress.failed else 0)


def _identify(audio: Path, output: Path, settings: dict[str, Any], numbers: bool) -> None:
    found = transcribe(audio, **settings)
    for warning in found.warnings:
        say(f"warning: {audio}: {warning}")
    content = numbered(found) if numbers else FORMATS["lab"].render(found)
    write_atomically(output, content, overwrite=True)


def numbered(transcription: Transcription) -> bytes:
    """The form of 2008: each start, and its major or minor chord as a number."""
    runs = groupby(transcription.segments, key=lambda s: major_or_minor(s.label).label())
    return "".join(
        f"{next(run).start:.6f} {NUMBERED_CHORDS.index('N' if label == 'X' else label)}\n"
        for label, run in runs
    ).encode()


def _settings(folder: Path) -> dict[str, Any]:
    path = folder / SETTINGS_FILE
    try:
        document = json.loads(read_bytes(path))
        if document["version"] == SETTINGS_VERSION:
            files = {name: folder / file for name, file in document["files"].items()}
            return {"method": document["method"], **document["parameters"], **files}
    except (ValueError, LookupError, TypeError, AttributeError):
        pass
    raise FileError(path, "is damaged; write the submission again with `chordfit mirex`")


def _trained(scratch: Path) -> dict[str, Any]:
    if not (scratch / _MODEL_FILE).exists():
        raise FileError(
            scratch,
            "holds no model; run extractFeaturesAndTrain first, "
            "or leave SCRATCH out for the pre-trained system",
        )
    return {"method": TRAINED_METHOD, "model": scratch / _MODEL_FILE}


def _listed(listing: Path) -> list[Path]:
    """One path a line, from the working folder or else from the list's own."""
    content = read_bytes(listing)
    try:
        # Without a mark the bytes are the file system's own, whatever their encoding.
        is_marked = content.startswith(codecs.BOM_UTF8) or b"\0" in content
        text = decode(content) if is_marked else os.fsdecode(content)
    except ChordfitError as error:
        raise FileError(listing, str(error)) from error
    names = filter(None, (line.strip().strip('"') for line in text.replace("\r", "\n").split("\n")))
    paths = [Path(name) if os.path.exists(name) else listing.parent / name for name in names]
    if not paths:
        raise FileError(listing, "lists no files")
    return list(dict.fromkeys(paths))
