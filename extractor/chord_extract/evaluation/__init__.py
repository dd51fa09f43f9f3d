"""Scoring chord labels against references."""
