"""The account of a run: counts for the summary, and a JSON line for each input."""

import json
import os
from collections import Counter
from pathlib import Path

from chord_extract.batch.job import Outcome
from chord_extract.errors import FileError

REPORT_VERSION = 1


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._warned = self._kept = 0
        self._music_seconds = 0.0

    def add(self, outcome: Outcome) -> None:
        self.counts[outcome.status] += 1
        self._warned += bool(outcome.warnings)
        self._music_seconds += outcome.seconds
        if outcome.status == "done":
            self._kept += len(outcome.kept)

    def summary(self, elapsed: float) -> str:
        parts = [f"{self.counts['done']} done"]
        if self._warned:
            parts[0] += f" ({self._warned} with warnings)"
        if self.counts["skipped"]:
            parts.append(f"{self.counts['skipped']} skipped")
        if self._kept:
            parts.append(f"{self._kept} of their results skipped")
        if self.counts["skipped"] or self._kept:
            parts[-1] += " (existing files are kept; --overwrite replaces them)"
        parts.append(f"{self.counts['failed']} failed")
        return f"{', '.join(parts)}: {self._music_seconds / 60:.1f} min of music in {elapsed:.1f} s"


def append_to_report(report: Path, outcome: Outcome | None) -> None:
    """Add a line, in one write, so that runs can share a report. None only tries the file."""
    try:
        with report.open("ab", buffering=0) as file:
            line = b"" if outcome is None else _line(outcome)
            if (written := file.write(line)) < len(line):
                file.truncate(file.tell() - written)
                raise FileError(report, "the disk is full")
    except OSError as error:
        raise FileError(report, error) from error


def _line(outcome: Outcome) -> bytes:
    record = {
        "version": REPORT_VERSION,
        "input": os.fspath(outcome.path),
        "status": outcome.status,
        "reason": outcome.reason,
        "warnings": outcome.warnings,
        "written": list(map(os.fspath, outcome.written)),
        "kept": list(map(os.fspath, outcome.kept)),
        "seconds": outcome.seconds,
    }
    return json.dumps(record).encode() + b"\n"
