"""A result as tables for the terminal. Names from a model are always plain text, never markup."""

import math
from collections.abc import Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import RenderableType
from rich.table import Table as Grid
from rich.text import Text

from simopt_cli.core.model import counted
from simopt_cli.core.result import ConditionResult, Estimate, Hypervolume, Result
from simopt_cli.core.table import Cell, Table

_STATUS_STYLES = {"feasible": "bold green", "unproven": "bold yellow", "infeasible": "bold red"}
# A larger table is left to its file.
_MOST_CELLS = 800
_MOST_METRICS = 12
_ENDINGS = {
    "converged": "converged",
    "budget": "used up its budget",
    "time_limit": "used up its time",
    "interrupted": "was interrupted",
}


def plain(text: str, style: str = "") -> Text:
    """Text that cannot steer the terminal."""
    shown = (c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    return Text("".join(shown), style)


def summary(result: Result, width: int) -> Iterator[RenderableType]:
    """The verdict comes last, where it stays in sight."""
    if result.hypervolume:
        yield from _front(result, result.hypervolume, width)
    yield from _fitted(result.overview, width)
    for name, table in result.digests.items():
        yield from _fitted(table, width, title=name)
    metrics = [(name, *_figures(m)) for name, m in result.metrics.items()]
    chances: list[tuple[Cell, ...]] = []
    conditions: list[tuple[Cell, ...]] = []
    for name, c in result.constraints.items():
        if isinstance(c, ConditionResult):
            conditions.append((name, f"{c.value:.6g}", f"{c.limit:.6g}", c.binding, c.met))
        else:
            figures = _chances(c.required, c.probability, c.lower_bound)
            chances.append((name, f"{c.required:g}", *figures, c.binding, c.met))
    if len(metrics) > _MOST_METRICS:  # Those of the processes are left to the files.
        metrics = [row for row in metrics if "." not in row[0]]
    if metrics:
        yield _grid(("metric", "mean", "95% interval", "sd"), metrics)
    if conditions:
        yield _grid(("constraint", "value", "limit", "binds", "met"), conditions)
    if chances:
        yield _grid(
            ("constraint", "required", "probability", "lower bound", "binds", "met"), chances
        )
    yield _verdict(result)


def _front(result: Result, volume: Hypervolume, width: int) -> Iterator[RenderableType]:
    columns = [heading for name in volume.reference for heading in (name, "95% interval")]
    rows: list[tuple[Cell, ...]] = [
        (number, *(cell for name in volume.reference for cell in _figures(own.metrics[name])[:2]))
        for number, own in enumerate(result.front, 1)
    ]
    yield from _fitted(Table(("row", *columns), rows), width, title="front")
    against = ", ".join(f"{name} {value:.6g}" for name, value in volume.reference.items())
    yield plain(f"The front's hypervolume is {volume.value:.6g}, against {against}.")
    yield plain(f"Its best compromise is row {result.compromise}:\n")


def _verdict(result: Result) -> Text:
    run, count = result.run, result.check.replications
    text = plain(f"{run['model_name']}: ", "bold")
    text.append(result.status, _STATUS_STYLES[result.status])
    basis = f"{count:,} fresh replications" if count > 1 else "one replication"
    text.append(f"\nFrom {basis}, seed {run['seed']}, in {run['seconds']:.1f} s.", "not bold")
    if result.command == "optimize":
        effort = counted(
            plan=run["evaluations"], **({"solve": run["solves"]} if run["solves"] else {})
        )
        text.append(f"\n{run['algorithm']} {_ENDINGS[run['stopped']]} after {effort}.", "not bold")
    return text


def _fitted(table: Table, width: int, title: str = "") -> Iterator[RenderableType]:
    """A table in as many pieces as the terminal's width needs, each with the first column."""
    if not table.rows:
        return
    if len(table.rows) * len(table.columns) > _MOST_CELLS:
        yield plain(f"The {title or 'plan'} table is too large to show here: see the files.\n")
        return
    columns = list(zip(table.columns, *table.rows, strict=True))
    widths = [max(cell_len(_spell(cell)) for cell in column) + 3 for column in columns]
    pieces: list[list[int]] = [[0]]
    for k in range(1, len(columns)):
        if len(pieces[-1]) > 1 and sum(widths[j] for j in (*pieces[-1], k)) - 3 > width:
            pieces.append([0])
        pieces[-1].append(k)
    for piece in pieces:
        rows = [[row[k] for k in piece] for row in table.rows]
        yield _grid([table.columns[k] for k in piece], rows)


def _grid(columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, caption=" ")
    for k, name in enumerate(columns):
        grid.add_column(plain(name), justify="right" if k else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(plain(_spell(cell)) for cell in row))
    return grid


def _spell(cell: Cell) -> str:
    match cell:
        case None:
            return "-"
        case bool():
            return "yes" if cell else "no"
        case float():
            return f"{cell:,.0f}" if abs(cell) >= 1e4 else f"{cell:.4g}"
    return str(cell)


def _figures(estimate: Estimate) -> tuple[Cell, Cell, Cell]:
    """With as many decimals as the interval's width makes worth reading."""
    if estimate.low is None or estimate.high is None:
        return f"{estimate.mean:,.6g}", None, None
    width = estimate.high - estimate.low
    if width <= 1e-12 * abs(estimate.mean):
        return f"{estimate.mean:,.10g}", "exact", 0
    decimals = min(max(1 - math.floor(math.log10(width)), 0), 12)
    mean, low, high, sd = (
        f"{value:,.{decimals}f}"
        for value in (estimate.mean, estimate.low, estimate.high, estimate.sd)
    )
    return mean, f"{low} to {high}", sd


def _chances(required: float, *values: float) -> list[str]:
    """Rounded down, so that a figure which falls short never looks as if it did not."""
    decimals = max(4, 2 - math.floor(math.log10(1 - required))) if required < 1 else 4
    scale = 10**decimals
    return [f"{math.floor(value * scale + 1e-9) / scale:.{decimals}f}" for value in values]
