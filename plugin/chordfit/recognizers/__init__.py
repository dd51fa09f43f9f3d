"""Recognizers: from chroma to a chord for each frame. One method a file."""
