"""The methods, by name. A new method is one more entry in METHODS."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from chordfit.errors import ParameterError
from chordfit.method import Method
from chordfit.plugin import Plugin
from chordfit.recognizers import fit, hmm, match, network, residual
from chordfit.symbolic import chordr

METHODS: dict[str, Method] = {
    module.METHOD.name: module.METHOD for module in (network, fit, match, residual, hmm, chordr)
}

DEFAULT_METHODS = {"audio": "network", "midi": "chordr"}
"""The method for each kind of input, where the user names none."""


def methods() -> list[str]:
    """The names that `create` takes."""
    return list(METHODS)


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise ParameterError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]


def create(
    method: str = DEFAULT_METHODS["audio"],
    sample_rate: float | None = None,
    *,
    outputs: Iterable[str] | None = None,
    beats: ArrayLike | None = None,
    **parameters: Any,
) -> Plugin:
    """Start a method.

    `sample_rate` is that of the blocks, in Hz. `outputs` names the outputs to compute; the
    default is all of them. `beats` gives beat times in seconds to a method that can use them.
    """
    found = find_method(method)
    return found.create(
        found.settings(parameters), sample_rate=sample_rate, outputs=outputs, beats=beats
    )
