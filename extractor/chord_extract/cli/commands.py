"""The `chordfit` command. A new subcommand is a module with `command`, and one more entry here."""

from importlib import import_module

import click

from chordfit import __version__

_SUBCOMMANDS = (
    "extract",
    "methods",
    "convert",
    "plot",
    "live",
    "train",
    "evaluate",
    "sweep",
    "mirex",
    "install-plugin",
)


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _SUBCOMMANDS:
            return None
        module = import_module(f"chord_extract.cli.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command


@click.group(cls=_LazyGroup)
@click.version_option(__version__, message="chordfit %(version)s")
def group() -> None:
    """Find the chords in music."""
