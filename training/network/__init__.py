"""Trains the weights of the `network` method: `python -m training.network`."""
