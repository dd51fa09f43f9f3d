"""`chordfit methods`"""

import click

from chord_extract.analysis import offered_outputs
from chord_extract.cli.options import flag
from chordfit.method import Method
from chordfit.parameters import Parameter
from chordfit.registry import DEFAULT_METHODS, METHODS, find_method

_HEADING = """# Parameters

The output of `chordfit methods --markdown`. In Python, `--filter-length 9` is `filter_length=9`,
and `--no-whiten` is `whiten=False`. A front end's parameters apply only with that `--chroma`.
"""


@click.command("methods")
@click.argument("names", nargs=-1, metavar="[METHOD]...")
@click.option("--markdown", is_flag=True, help="Print tables in Markdown.")
def command(names: tuple[str, ...], markdown: bool) -> None:
    """List the methods, with their parameters and outputs."""
    chosen = [find_method(name) for name in names or METHODS]
    parts = [_HEADING, *map(_as_markdown, chosen)] if markdown else map(_as_text, chosen)
    click.echo("\n".join(parts), nl=False)


def _as_markdown(method: Method) -> str:
    rows = [f"| `{flag(p)}` | {_default(p)} | {p.allowed} | {p.help} |" for p in method.parameters]
    header = ["| Flag | Default | Values | Meaning |", "|---|---|---|---|"]
    lines = [f"## {method.name}", "", _summary(method), "", *header, *rows, "", _outputs(method)]
    return "\n".join(lines) + "\n"


def _as_text(method: Method) -> str:
    page = click.HelpFormatter(max_width=100)
    with page.section(method.name):
        page.write_text(_summary(method))
        page.write_dl(
            [
                (flag(p), f"{p.help} ({p.allowed}; default: {_default(p)})")
                for p in method.parameters
            ]
        )
        page.write_text(_outputs(method))
    return page.getvalue()


def _summary(method: Method) -> str:
    is_default = DEFAULT_METHODS[method.input] == method.name
    return f"{method.summary}." + (f" The default for {method.input} files." if is_default else "")


def _default(parameter: Parameter) -> str:
    return "automatic" if parameter.default is None else str(parameter.default).lower()


def _outputs(method: Method) -> str:
    return f"Outputs: {', '.join(offered_outputs(method.name, {}))}."
