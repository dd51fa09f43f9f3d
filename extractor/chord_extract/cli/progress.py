"""A progress bar for a run whose size is found out while it works."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REDRAW_SECONDS = 0.1
_COUNTING_SECONDS = 0.02


@contextmanager
def progress_bar(inputs: Iterator[object] | None) -> Iterator[Callable[[int], None]]:
    """Gives a function to call often with the number of inputs finished.

    That call also counts some of `inputs`. There is no thread, since workers are forked.
    Without `inputs`, or without a terminal, nothing is shown.
    """
    if inputs is None or not sys.stderr.isatty():
        yield lambda finished: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("files"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    bar = progress.Progress(
        *columns, console=Console(stderr=True), auto_refresh=False, transient=True
    )
    task = bar.add_task("", total=None)
    counted, drawn = 0, 0.0

    def update(finished: int) -> None:
        nonlocal counted, drawn
        if time.monotonic() < drawn + _REDRAW_SECONDS:
            return
        drawn = time.monotonic()
        for _ in inputs:
            counted += 1
            if time.monotonic() > drawn + _COUNTING_SECONDS:
                break
        else:
            bar.update(task, total=counted)
        bar.update(task, completed=finished, refresh=True)

    with bar:
        yield update
