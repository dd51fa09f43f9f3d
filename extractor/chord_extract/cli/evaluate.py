"""`chordfit evaluate`"""

import sys
from pathlib import Path

import click

from chord_extract.cli.running import FAILED, say
from chord_extract.evaluation.corpus import Problems, document, evaluate
from chord_extract.evaluation.tables import as_csv, as_text
from chord_extract.formats.json import json_bytes
from chordfit import ParameterError


@click.command("evaluate")
@click.argument("references", type=click.Path(path_type=Path))
@click.argument("estimates", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--csv", "wants_csv", is_flag=True, help="Print every file's scores as CSV.")
@click.option("--json", "wants_json", is_flag=True, help="Print all the results as JSON.")
def command(
    references: Path, estimates: tuple[Path, ...], wants_csv: bool, wants_json: bool
) -> None:
    """Score chord labels from any system against references.

    Each argument is a label file or a folder of them, paired by name. Several folders of
    estimates are compared with the first.
    """
    if wants_csv and wants_json:
        raise ParameterError("choose one of --csv and --json")
    problems = Problems()
    results = evaluate(references, estimates, problems)
    if results and wants_json:
        click.echo(json_bytes(document(results)), nl=False)
    elif results:
        click.echo(as_csv(results) if wants_csv else as_text(results), nl=False)
    for warning in dict.fromkeys(problems.warnings):
        say(f"warning: {warning}")
    for error in dict.fromkeys(problems.errors):
        say(f"error: {error}")
    sys.exit(FAILED if problems.errors else 0)
