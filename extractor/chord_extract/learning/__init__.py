"""Training models on labelled music."""
