"""CHORDR: chords from note events."""
