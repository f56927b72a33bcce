"""`simopt simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from simopt_cli import api
from simopt_cli.cli import options
from simopt_cli.cli.console import progress_display
from simopt_cli.cli.exits import guarded, interruptible
from simopt_cli.cli.running import deliver, load_model, output_folder
from simopt_cli.core.fields import as_number


def simulate(
    context: typer.Context,
    model: options.Model,
    plan: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A plan.csv, a result.json, or a plan in JSON or YAML.",
            show_default="the kind's obvious plan",
        ),
    ] = None,
    row: Annotated[
        int | None,
        typer.Option(metavar="N", help="Which plan of a front.csv, or of a result's front."),
    ] = None,
    replications: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many to run.", show_default="by the model's size"),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 3 unless every constraint is met.")
    ] = False,
    confidence: Annotated[
        float,
        typer.Option(metavar="P", parser=as_number, help="The confidence of each lower bound."),
    ] = 0.99,
    assignments: options.Set = None,
    scenarios: options.Scenario = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: options.Out = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    debug: options.Debug = False,
) -> None:
    """Run one plan, and report its figures with their uncertainty.

    Example: simopt simulate sand-and-cut --plan plan.csv --check
    """
    with guarded(context, debug), interruptible() as interrupt:
        loaded = load_model(model, assignments, scenarios)
        folder = output_folder(out, loaded, "simulate")
        with progress_display(quiet) as on_progress:
            result = api.simulate(
                loaded,
                plan,
                row=row,
                replications=replications,
                confidence=confidence,
                seed=seed,
                workers=workers,
                on_progress=on_progress,
                interrupt=interrupt,
            )
        raise typer.Exit(deliver(result, folder, as_json, quiet, must_pass=check))
