"""The engine's numeric outputs as CSV or NPZ."""

import io

import numpy as np

from chord_extract.formats.csv import csv_bytes
from chord_extract.transcription import FeatureTable

NPZ_VERSION = 1


def _csv(table: FeatureTable) -> bytes:
    buffer = io.BytesIO()
    buffer.write(csv_bytes([("time", "duration", *table.bins)]))
    line = b"%.6f,%.6f" + b",%.6g" * len(table.bins) + b"\n"
    for time, duration, values in zip(table.times, table.durations, table.values, strict=True):
        buffer.write(line % (time, duration, *values.tolist()))
    return buffer.getvalue()


def _npz(table: FeatureTable) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, version=NPZ_VERSION, **table._asdict())
    return buffer.getvalue()


FEATURE_FORMATS = {"csv": _csv, "npz": _npz}
