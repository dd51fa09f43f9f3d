"""A parameter's one declaration, from which flags, Vamp descriptors and docs all come."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from chordfit.errors import ParameterError

Settings = Mapping[str, Any]
"""Checked values by parameter name. Every value can be written as JSON."""


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: type
    """bool, int, float, str or Path."""
    default: Any
    """None where the value is optional or is worked out; `help` then says how."""
    help: str
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[Any, ...] = ()
    unit: str = ""
    odd: bool = False
    free_form: Callable[[Any], str] | None = None
    """Checks a value that is not among the choices, where such values are allowed."""

    def parse(self, value: Any) -> Any:
        """Check a value, given as itself or as text, and return it in the parameter's type."""
        if self.free_form and not (isinstance(value, str) and value in self.choices):
            return self.free_form(value)
        with suppress(TypeError, ValueError, OverflowError):
            converted = self._convert(value)
            if self._allows(converted):
                return converted
        raise ParameterError(f"{self.name} must be {self.allowed}, not {value!r}")

    @property
    def allowed(self) -> str:
        """The values that the parameter takes, in words."""
        if self.choices:
            return "one of " + ", ".join(map(str, self.choices))
        if self.kind is bool:
            return "true or false"
        if self.kind is Path:
            return "a file"
        number = (
            "an odd number" if self.odd else "a whole number" if self.kind is int else "a number"
        )
        return f"{number} from {self.minimum:g} to {self.maximum:g} {self.unit}".strip()

    def _convert(self, value: Any) -> Any:
        if self.kind is Path:
            return os.fsdecode(value)
        if self.kind is str:
            return str.lower(value)
        if self.kind is bool:
            if value not in (False, True):
                raise ValueError
            return bool(value)
        if isinstance(value, bool) or not isinstance(value, Real | str):
            raise TypeError
        number = float(value)
        if self.kind is int and not number.is_integer():
            raise ValueError
        return self.kind(number)

    def _allows(self, value: Any) -> bool:
        if self.choices:
            return value in self.choices
        if self.minimum is None or self.maximum is None:
            return True
        return self.minimum <= value <= self.maximum and (not self.odd or value % 2 == 1)
