"""Measurements of accuracy, speed and memory. Run them as modules from the root."""
