"""The scores of a grid of settings, as tables."""

from collections.abc import Sequence

from chord_extract.errors import printable
from chord_extract.evaluation.tables import aligned
from chordfit.parameters import Settings

Ranking = Sequence[tuple[Settings, float]]
"""Each point of the grid with its score, best first."""

_FILTER_TITLES = {"none": "no filter", "lowpass": "low-pass", "median": "median"}
_ROWS_SHOWN = 20


def ranked(points: Sequence[Settings], scores: Sequence[float]) -> Ranking:
    return sorted(zip(points, scores, strict=True), key=lambda item: -item[1])


def table_5_1(ranking: Ranking) -> str:
    """Measures by filters and harmonics, each at its best filter length, and then that length."""
    best: dict[tuple[str, str, int], tuple[float, int]] = {}
    for point, score in ranking:
        kind = "none" if point["filter_length"] == 1 else point["filter"]
        cell = (point["measure"], kind, point["harmonics"])
        best.setdefault(cell, (score, point["filter_length"]))
    measures = sorted({measure for measure, _, _ in best})
    columns = [
        (kind, harmonics)
        for kind in _FILTER_TITLES
        for harmonics in sorted({h for _, other, h in best if other == kind})
    ]
    header = [
        ["", *(_FILTER_TITLES[kind] for kind, _ in columns)],
        ["", *(f"{harmonics} harm." for _, harmonics in columns)],
    ]
    scores = [[m.upper(), *(f"{best[(m, *c)][0]:.3f}" for c in columns)] for m in measures]
    lengths = [[m.upper(), *(str(best[(m, *c)][1]) for c in columns)] for m in measures]
    lines = aligned([*header, *scores, *lengths]).splitlines()
    lines.insert(len(header) + len(scores), "\nFilter length in frames that gives each score")
    return "\n".join(lines)


def best_points(ranking: Ranking, measure: str) -> str:
    names = list(ranking[0][0])
    rows = [
        [*map(printable, point.values()), f"{score:.3f}"] for point, score in ranking[:_ROWS_SHOWN]
    ]
    more = len(ranking) - len(rows)
    table = aligned([[*names, measure], *rows], names=len(names))
    return table + (f"\nand {more} more; --csv lists them all" if more else "")
