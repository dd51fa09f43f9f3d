"""Chords as the music is played: where the audio comes from, and where the chords go."""
