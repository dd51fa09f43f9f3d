"""Options that several commands share, made from the engine's declarations."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from chordfit.method import Method
from chordfit.parameters import Parameter

_Function = TypeVar("_Function", bound=Callable[..., Any])


def flag(parameter: Parameter) -> str:
    name = parameter.name.replace("_", "-")
    return f"--{name}/--no-{name}" if parameter.kind is bool else f"--{name}"


def parameter_options(
    methods: Iterable[Method], *, without: Iterable[str] = ()
) -> Callable[[_Function], _Function]:
    """A flag for each parameter of these methods. The chosen method checks the values."""
    users: dict[str, dict[str, Parameter]] = {}
    for method in methods:
        for parameter in method.parameters:
            users.setdefault(parameter.name, {})[method.name] = parameter
    for name in without:
        users.pop(name, None)

    def decorate(function: _Function) -> _Function:
        for declarations in reversed(users.values()):
            function = _option(declarations)(function)
        return function

    return decorate


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that the user set."""
    return {name: value for name, value in flags.items() if value is not None}


def listed(values: Iterable[str]) -> tuple[str, ...]:
    """The items of an option that may be repeated, and may hold commas."""
    items = (item.strip().lower() for value in values for item in value.split(","))
    return tuple(dict.fromkeys(filter(None, items)))


def _option(declarations: Mapping[str, Parameter]) -> Callable[[_Function], _Function]:
    first = next(iter(declarations.values()))
    choices = dict.fromkeys(str(choice) for p in declarations.values() for choice in p.choices)
    metavar = "FILE" if first.kind is Path else first.unit.upper() or "N"
    methods_by_help: dict[str, list[str]] = {}
    for method, parameter in declarations.items():
        methods_by_help.setdefault(parameter.help, []).append(method)
    return click.option(
        flag(first),
        default=None,
        metavar="|".join(choices) or metavar,
        help=" ".join(f"{text} [{', '.join(names)}]." for text, names in methods_by_help.items()),
    )
