"""The boolean feature functions of CHORDR and of BREVE, under the paper's numbers.

A set of pitch classes is a 12-bit mask. A vertical feature is an array (T, K): one value
for each event x_t and label y_t.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordfit.symbolic.events import Events, masks, shifted
from chordfit.symbolic.labels import ABSENT, PAPER_TYPES, LabelSet

Masks = NDArray[np.int64]
Vertical = list[NDArray[np.bool_]]

SIMILARITY_THRESHOLD = 2  # common tones; the paper gives no value
ACCENTED = 3
ACCENT_PATTERNS = 8
# Previous type, semitones up, next type.
BREVE_TRANSITIONS = (
    *("M 5 M", "M 7 M", "M 2 M7", "m 5 M", "M 5 m", "M 2 m", "M7 5 m", "M7 5 M", "M 2 M"),
    *("M4 0 M7", "m 3 M", "m 8 M", "M 7 M7", "M 9 m", "m6 2 M", "m6 2 M7", "M 9 m7", "m7 5 M"),
    *("m7 5 M7", "m 5 M7", "d 1 M", "d 1 m"),
)
SIZE = np.array([mask.bit_count() for mask in range(4096)], dtype=np.int8)


class Context(NamedTuple):
    """The context sets of every event (section 2.3)."""

    x_r: Masks  # all that sounds in the relevant events
    x_c: Masks  # the same without x_t
    x_s: Masks  # what all the relevant events share
    joins_previous: NDArray[np.bool_]  # x_{t-1} is in x_R


def context_sets(x: Masks, accent: NDArray[np.int8], threshold: int) -> Context:
    """Group events into contexts: an accented event and the similar, weaker ones after it."""
    joins = (accent <= shifted(accent, -1)) & (SIZE[x & shifted(x, -1)] >= threshold)
    joins[:1] = False
    firsts, group = np.flatnonzero(~joins), np.cumsum(~joins) - 1
    bits = (x[:, None] >> np.arange(12)) & 1
    others = np.add.reduceat(bits, firsts)[group] - bits
    x_c = masks(others > 0)
    return Context(x | x_c, x_c, np.bitwise_and.reduceat(x, firsts)[group], joins)


def asserted_notes(x: Masks, labels: LabelSet) -> Vertical:
    """Whether the root, the third, the fifth and the added note of y_t are in x."""
    notes = np.where(labels.degrees == ABSENT, 0, 1 << np.maximum(labels.degrees, 0))
    return [(x.astype(np.int16)[:, None] & note) > 0 for note in notes.T.astype(np.int16)]


def common_notes(x: Masks, labels: LabelSet) -> NDArray[np.int8]:
    """|x ∩ y_t|."""
    return np.asarray(SIZE[x[:, None] & labels.masks])


def completely_stated(x: Masks, labels: LabelSet) -> NDArray[np.bool_]:
    """Whether all notes of y_t are in x."""
    return np.asarray((common_notes(x, labels) == SIZE[labels.masks]) & (labels.masks > 0))


def percentage_of_notes(x: Masks, labels: LabelSet) -> Vertical:
    """|x ∩ y_t| / |x| in [0, 20%], (20%, 40%] ... (80%, 100%]; all false for an empty x."""
    size = SIZE[x][:, None]
    fifth = np.maximum(5 * common_notes(x, labels) - 1, 0) // np.maximum(size, 1)
    return [(fifth == part) & (size > 0) for part in range(5)]


def bass_at_degree(bass: NDArray[np.int8], labels: LabelSet) -> Vertical:
    """Whether the bass is the root, the third, the fifth or the added note of y_t."""
    return asserted_notes(np.where(bass < 0, 0, 1 << np.maximum(bass, 0).astype(np.int64)), labels)


def added_note_on_weak_beat(accent: NDArray[np.int8], labels: LabelSet) -> NDArray[np.bool_]:
    """Feature 1: false when y_t has an added note and x_t is weaker than x_{t-1}."""
    weaker = accent < shifted(accent, -1)
    return np.asarray(~(weaker[:, None] & (labels.degrees[:, 3] != ABSENT)))


def chordr_vertical(events: Events, labels: LabelSet) -> Vertical:
    """Features 1 to 50 + K of the paper's table, in its order."""
    x_t = masks(events["pitch_classes"])
    x_r, x_c, x_s, joins = context_sets(x_t, events["accent"], SIMILARITY_THRESHOLD)
    before, after = shifted(x_t, -1), shifted(x_t, 1)
    shape = (len(events), labels.size)
    return [
        added_note_on_weak_beat(events["accent"], labels),  # 1
        *asserted_notes(x_t, labels),  # 2-5
        *asserted_notes(x_t & before * joins, labels),  # 6-9
        *asserted_notes(x_t & after * shifted(joins, 1), labels),  # 10-13
        *asserted_notes(x_s, labels),  # 14-17
        *(asserted_notes(x, labels)[0] for x in (before, after)),  # 18-19
        *(completely_stated(x, labels) for x in (x_t, x_r, x_s)),  # 20-22
        *(part for x in (x_t, x_r, x_c, x_s) for part in percentage_of_notes(x, labels)),  # 23-42
        *(np.broadcast_to(labels.type_of == q, shape) for q in range(len(labels.types) + 1)),
        *bass_at_degree(events["bass"], labels),  # 43 + K to 46 + K
        *bass_at_degree(shifted(events["bass"], 1, fill=-1), labels),  # 47 + K to 50 + K
    ]


def breve_vertical(events: Events, labels: LabelSet) -> Vertical:
    """BREVE's vertical features, as section 2.1 describes them, and its bass features."""
    x_t = masks(events["pitch_classes"])
    root, _, _, added = asserted_notes(x_t, labels)
    common = common_notes(x_t, labels)
    return [
        root,
        added,
        asserted_notes(shifted(x_t, 1), labels)[0],
        completely_stated(x_t, labels),
        *(common == count for count in range(5)),
        *bass_at_degree(events["bass"], labels)[:3],
        *bass_at_degree(shifted(events["bass"], 1, fill=-1), labels)[:3],
    ]


def accent_patterns(accent: NDArray[np.int8]) -> NDArray[np.intp]:
    """Which of events t-1, t and t+1 are accented, as a number from 0 to 7."""
    strong = (accent >= ACCENTED).astype(np.intp)
    return np.asarray(4 * shifted(strong, -1) + 2 * strong + shifted(strong, 1))


def breve_transitions(labels: LabelSet) -> NDArray[np.intp]:
    """(K, K): which of BREVE's 22 transitions leads from row to column, or 22 for none."""
    table = np.full((labels.size, labels.size), len(BREVE_TRANSITIONS), dtype=np.intp)
    roots = np.arange(12)
    for number, transition in enumerate(BREVE_TRANSITIONS):
        previous, semitones, following = transition.split()
        row, column = (labels.label(0, PAPER_TYPES[name]) for name in (previous, following))
        if row >= 0 and column >= 0:
            table[row + roots, column + (roots + int(semitones)) % 12] = number
    return table
