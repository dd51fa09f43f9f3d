"""The streaming contract that every method keeps."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from chordfit.arrays import Floats
from chordfit.errors import ChordfitError, ParameterError
from chordfit.parameters import Settings


@dataclass(frozen=True, slots=True)
class Feature:
    """One result. Times are seconds from the start; an instant has a duration of 0."""

    timestamp: float
    duration: float
    label: str = ""
    values: Sequence[float] | Floats = ()


@dataclass(frozen=True)
class Output:
    """Describes one kind of feature."""

    name: str
    help: str
    bins: tuple[str, ...] = ()
    """The name of each of a feature's values."""
    rate: float | None = None
    """Features a second, for an output with one feature a frame; otherwise None."""
    unit: str = ""


Features = dict[str, list[Feature]]


class Plugin(ABC):
    """Takes a piece block by block and returns features as they become final.

    The caller may cut the piece anywhere, and may reuse a block's memory after the call.
    The features do not depend on the cuts, and each output's come in order of time.
    """

    latency: float | None = None
    """With `live=True`, the most seconds between a sound and its feature; otherwise None."""
    _ended: bool

    def __init__(
        self, parameters: Settings, offered: Sequence[Output], wanted: Iterable[str] | None
    ) -> None:
        self.parameters = dict(parameters)
        """The value of every parameter, defaults included."""
        self.outputs = _choose_outputs(offered, wanted)
        """The outputs that this plugin returns, by name."""
        self.reset()

    def process(self, block: Any) -> Features:
        """Take the next block. Every output is a key of the result; most lists are empty."""
        if self._ended:
            raise ChordfitError("the piece has ended; call reset() before the next one")
        return self._select(self._process(block))

    def getRemainingFeatures(self) -> Features:
        """End the piece, and return every feature that has not been returned yet."""
        was_ended, self._ended = self._ended, True
        return self._select({} if was_ended else self._finish())

    def reset(self) -> None:
        """Forget the piece, and keep the parameters."""
        self._ended = False
        self._start()

    @abstractmethod
    def _start(self) -> None:
        """Create all the state that belongs to one piece."""

    @abstractmethod
    def _process(self, block: Any) -> Features: ...

    @abstractmethod
    def _finish(self) -> Features: ...

    def _select(self, features: Features) -> Features:
        return {name: features.get(name, []) for name in self.outputs}


def merge_features(parts: Iterable[Features]) -> Features:
    """Join the results of successive calls."""
    merged: Features = {}
    for part in parts:
        for name, features in part.items():
            merged.setdefault(name, []).extend(features)
    return merged


def _choose_outputs(offered: Sequence[Output], wanted: Iterable[str] | None) -> dict[str, Output]:
    by_name = {output.name: output for output in offered}
    if wanted is None:
        return by_name
    names = [wanted] if isinstance(wanted, str) else list(wanted)
    for name in names:
        if name not in by_name:
            raise ParameterError(f"there is no output {name!r}; choose from {', '.join(by_name)}")
    return {name: by_name[name] for name in names}
