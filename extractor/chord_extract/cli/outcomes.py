"""What `chord-extract` says as it works."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from chord_extract.batch.discovery import Input
from chord_extract.batch.job import Outcome
from chord_extract.batch.report import Tally, append_to_report
from chord_extract.cli.progress import progress_bar
from chord_extract.cli.running import FAILED, INTERRUPTED, say
from chord_extract.errors import printable


def follow(
    outcomes: Iterable[Outcome | None],
    to_count: Iterator[Input] | None,
    report: Path | None,
    several: bool,
) -> int:
    """Show the run as it goes, and return the exit status."""
    tally, started, status = Tally(), time.monotonic(), 0
    try:
        with progress_bar(to_count) as show_progress:
            for outcome in outcomes:
                if outcome:
                    tally.add(outcome)
                    _show(outcome, several)
                    if report:
                        append_to_report(report, outcome)
                    if outcome.ends_run:
                        say("stopped; once that is mended, the same command goes on from here")
                        break
                show_progress(tally.counts.total())
    except KeyboardInterrupt:
        say("interrupted; the same command goes on from here")
        status = INTERRUPTED
    say(tally.summary(time.monotonic() - started))
    return status or (FAILED if tally.counts["failed"] else 0)


def _show(outcome: Outcome, several: bool) -> None:
    for warning in outcome.warnings:
        say(f"warning: {outcome.path}: {warning}")
    if outcome.status == "failed":
        say(f"error: {outcome.path}: {outcome.reason}")
    for target, content in outcome.printed:
        if several or len(outcome.printed) > 1:
            click.echo(f"==> {printable(target)} <==")
        click.echo(content, nl=False)
