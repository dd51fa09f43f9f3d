"""Choosing among the annotations of one file."""

from chord_extract.labels.text import quoted
from chordfit import ChordfitError


def choose(names: list[str], wanted: str | None) -> int:
    """The index of the annotation with this name or number; without one, of the only one."""
    if wanted is None:
        matches = list(range(len(names)))
    else:
        matches = [i for i, name in enumerate(names) if name.casefold() == wanted.casefold()]
        matches = matches or [i for i in range(len(names)) if str(i + 1) == wanted]
    if len(matches) == 1:
        return matches[0]
    listing = ", ".join(f"{i} {quoted(name)}" for i, name in enumerate(names[:20], 1))
    problem = "several chord layers" if matches else f"no chord layer {quoted(wanted)}"
    raise ChordfitError(f"has {problem}; `chordfit convert --layer` takes one of: {listing}")
