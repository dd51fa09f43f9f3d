"""Note names that suit a key, chosen on the line of fifths."""

from chordfit.chords import Chord
from chordfit.key import Key

_LETTERS = "FCGDAEB"


def spell(chord: Chord, key: Key | None) -> str:
    """The chord's Harte label: `Bb:maj` in F major, `A#:min` in F# major."""
    if key is None or chord.root < 0:
        return chord.label()
    # Twelve neighbours on the line: the scale, three flatter notes and two sharper ones.
    lowest = max(-6, min(_signature(key) - 4, 1))
    return chord.label(_name(_position(chord.root, lowest)))


def key_label(key: Key) -> str:
    """The key as JAMS writes it, such as `Eb:major`."""
    return f"{_name(_signature(key) + (3 if key.mode == 'minor' else 0))}:{key.mode}"


def _signature(key: Key) -> int:
    """Sharps (positive) or flats (negative) in the key signature."""
    if key.mode == "minor":
        return _position(key.tonic + 3, -6)
    return _position(key.tonic, -5)


def _position(pitch_class: int, lowest: int) -> int:
    """Fifths above C, among the twelve positions from `lowest`."""
    return (7 * pitch_class - lowest) % 12 + lowest


def _name(position: int) -> str:
    sharps, letter = divmod(position + 1, 7)
    return _LETTERS[letter] + "#" * sharps + "b" * -sharps
