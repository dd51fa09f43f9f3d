"""Parallel work is done by processes; BLAS threads would only fight them for the cores."""

import os


def limit_blas_threads() -> None:
    """Takes effect in this process if numpy has not been imported yet, and in its children."""
    for library in ("OPENBLAS_NUM", "OMP_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ.setdefault(f"{library}_THREADS", "1")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
