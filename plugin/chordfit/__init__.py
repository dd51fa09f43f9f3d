"""The chord recognition engine: arrays in, features out.

The names listed here are the public interface. The modules behind them may change.
"""

from chordfit.errors import ChordfitError, ParameterError
from chordfit.plugin import Feature, Output, Plugin
from chordfit.registry import create, methods
from chordfit.version import __version__

__all__ = [
    "ChordfitError",
    "Feature",
    "Output",
    "ParameterError",
    "Plugin",
    "__version__",
    "create",
    "methods",
]
