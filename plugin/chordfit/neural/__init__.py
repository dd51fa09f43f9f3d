"""The parts of the `network` method: its inputs, its layers, and its chords."""
