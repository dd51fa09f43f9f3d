"""`chord-extract`, which is also `chordfit extract`."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeGuard

import click

from chord_extract.analysis import offered_outputs
from chord_extract.batch.discovery import find_inputs
from chord_extract.batch.job import Job, unwritable
from chord_extract.batch.local import run_locally
from chord_extract.batch.report import append_to_report
from chord_extract.beats import is_suffix
from chord_extract.cli.options import given, listed, parameter_options
from chord_extract.cli.outcomes import follow
from chord_extract.errors import FileError
from chord_extract.formats import FORMATS
from chord_extract.formats.features import FEATURE_FORMATS
from chord_extract.media import kind_by_name
from chord_extract.threads import available_cores
from chordfit import ChordfitError, ParameterError, __version__
from chordfit.registry import DEFAULT_METHODS, METHODS

_DEFAULTS = ", ".join(f"{name} for {kind}" for kind, name in DEFAULT_METHODS.items())
_TRACK = "track"


@click.command("extract")
@click.argument(
    "paths", nargs=-1, metavar="PATH...", type=click.Path(readable=False, path_type=Path)
)
@click.option(
    "-f",
    "--format",
    "formats",
    multiple=True,
    default=["jams"],
    metavar="NAME[,NAME]",
    help=f"One or several of {', '.join(FORMATS)}. Default: jams.",
)
@click.option(
    "-o", "--output", metavar="DIR", help="Write the results under DIR; - prints them instead."
)
@click.option("--overwrite", is_flag=True, help="Replace results that exist already.")
@click.option(
    "--features",
    multiple=True,
    metavar="NAME[,NAME]",
    help="Also write these outputs, such as chroma, scores and tuning.",
)
@click.option("--feature-format", type=click.Choice(list(FEATURE_FORMATS)), help="Default: csv.")
@click.option(
    "--beats",
    is_flag=False,
    flag_value=_TRACK,
    metavar="[FILE|.SUFFIX]",
    help="Move the changes onto beats: tracked, or read from FILE, or from each song.SUFFIX.",
)
@click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Processes. Default: all cores."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--report",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Add a JSON line for each input to this file.",
)
@click.option(
    "--timeout",
    type=click.IntRange(min=1),
    default=int(Job.timeout),
    metavar="SECONDS",
    help=f"Give up on a file after this long without progress. Default: {Job.timeout:g}.",
)
@click.option("-m", "--method", type=click.Choice(list(METHODS)), help=f"Default: {_DEFAULTS}.")
@parameter_options(METHODS.values())
@click.version_option(__version__, message="chordfit %(version)s")
def command(**options: Any) -> None:
    """Find the chords in music files, and in all those below the folders given.

    corpus/a/song.mp3 gives corpus/a/song.jams, or DIR/a/song.jams with -o DIR.
    `chordfit methods` shows each method's parameters and their defaults.
    """
    paths, beats = _paths_and_beats(options.pop("paths"), options.pop("beats"))
    output = options.pop("output")
    jobs, scheduler, report = (options.pop(name) for name in ("jobs", "scheduler", "report"))
    job = _job(to_stdout=output == "-", beats=beats, **options)
    out = None if output in (None, "-") else Path(output)
    if scheduler:
        if jobs or job.to_stdout:
            raise ParameterError("--scheduler goes with neither --jobs nor -o -")
        paths, out, job = (
            [path.absolute() for path in paths],
            out and out.absolute(),
            _absolute(job),
        )
    if not job.to_stdout:
        _check_destinations(paths, out)
    if report:
        append_to_report(report, None)

    kinds = [METHODS[job.method].input] if job.method else list(DEFAULT_METHODS)
    find = partial(find_inputs, paths, out, kinds)
    inputs = find()
    if not (first := list(islice(inputs, 2))):
        raise ChordfitError(f"found no {' or '.join(kinds)} files in {', '.join(map(str, paths))}")
    if len(first) > 1 and _is_file(beats):
        raise ParameterError("--beats FILE serves one piece; for several, give a suffix: .beats")
    if scheduler:
        from chord_extract.batch.cluster import run_on_cluster

        outcomes = run_on_cluster(job, chain(first, inputs), scheduler)
    else:
        processes = 1 if job.to_stdout else jobs or available_cores()  # printed results keep order
        outcomes = run_locally(job, chain(first, inputs), processes)
    with closing(outcomes):
        status = follow(outcomes, None if job.to_stdout else find(), report, len(first) > 1)
    sys.exit(status)


def _paths_and_beats(paths: Sequence[Path], beats: str | None) -> tuple[list[Path], bool | str]:
    if beats and (os.path.isdir(beats) or kind_by_name(beats)):  # as in `--beats corpus/`
        return [Path(beats), *paths], True
    if not paths:
        raise click.UsageError("Name a music file or a folder.")
    return list(paths), beats == _TRACK or beats or False


def _is_file(beats: bool | str) -> TypeGuard[str]:
    return isinstance(beats, str) and not is_suffix(beats)


def _job(
    *,
    method: str | None,
    formats: Iterable[str],
    features: Iterable[str],
    feature_format: str | None,
    beats: bool | str,
    overwrite: bool,
    to_stdout: bool,
    timeout: float,
    **flags: Any,
) -> Job:
    """Check everything that can be checked before the first file is opened."""
    formats, features, parameters = listed(formats), listed(features), given(flags)
    for name in formats or [""]:
        if name not in FORMATS:
            raise ParameterError(f"there is no format {name!r}; choose from {', '.join(FORMATS)}")
    if feature_format and not features:
        raise ParameterError("--feature-format goes with --features")
    errors = []
    candidates = [method] if method else list(DEFAULT_METHODS.values())
    for name in candidates:
        try:
            _check_features(features, name, parameters)
        except ChordfitError as error:
            errors.append(error)
    if len(errors) == len(candidates):
        raise errors[0]
    return Job(
        method,
        parameters,
        formats,
        features,
        feature_format or "csv",
        beats,
        overwrite,
        to_stdout,
        timeout,
    )


def _check_features(features: Iterable[str], method: str, parameters: dict[str, Any]) -> None:
    outputs = offered_outputs(method, parameters)
    numeric = [name for name, output in outputs.items() if output.bins and name != "chords"]
    for name in features:
        if name not in numeric:
            raise ParameterError(
                f"method {method} has no feature {name!r}; choose from {', '.join(numeric)}"
            )


def _absolute(job: Job) -> Job:
    """Other machines do not share our working folder."""
    files = {p.name for method in METHODS.values() for p in method.parameters if p.kind is Path}
    absolute = {name: os.path.abspath(job.parameters[name]) for name in files & set(job.parameters)}
    beats = os.path.abspath(job.beats) if _is_file(job.beats) else job.beats
    return replace(job, parameters=job.parameters | absolute, beats=beats)


def _check_destinations(paths: Iterable[Path], out: Path | None) -> None:
    if out is not None:
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FileError(out, f"cannot be the output folder: {error.strerror}") from error
    for folder in paths if out is None else [out]:
        if cause := unwritable(folder):
            raise ChordfitError(cause)
