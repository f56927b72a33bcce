"""The Python interface, which the command line uses too."""

import math
import os
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from simopt_cli.core.clock import Clock
from simopt_cli.core.errors import InputError
from simopt_cli.core.progress import OnProgress, ignore
from simopt_cli.core.result import Result
from simopt_cli.core.sampler import usable_cores
from simopt_cli.report import result_files
from simopt_cli.studies import configs, loading
from simopt_cli.studies import optimize as optimize_job
from simopt_cli.studies import simulate as simulate_job
from simopt_cli.studies.context import Context
from simopt_cli.studies.final_check import MOST_REPLICATIONS
from simopt_cli.studies.loading import LoadedModel

FileName: TypeAlias = str | os.PathLike[str]

_MOST_WORKERS = 1024


def load(
    model: FileName, *, scenarios: Sequence[str] = (), overrides: Mapping[str, Any] | None = None
) -> LoadedModel:
    """Read a model file or a bundled example. Scenarios apply first, then overrides.

    Raises `InputError`, which lists everything that is wrong.
    """
    return loading.load(model, [scenarios] if isinstance(scenarios, str) else scenarios, overrides)


def simulate(
    model: LoadedModel | FileName,
    plan: FileName | Mapping[str, Any] | None = None,
    *,
    row: int | None = None,
    replications: int | None = None,
    confidence: float = 0.99,
    seed: int = 0,
    workers: int | None = None,
    on_progress: OnProgress = ignore,
    interrupt: threading.Event | None = None,
) -> Result:
    """Run a plan, given as a file or as data. Without one, run the kind's obvious plan.

    `row` takes a member of a front, counted from 1.
    """
    _require_count("row", row)
    if row is not None and plan is None:
        raise InputError("a row needs a plan file to take it from, such as front.csv.")
    _require_count("replications", replications, MOST_REPLICATIONS)
    if not 0.5 <= confidence < 1:
        raise InputError(f"confidence must be at least 0.5 and below 1, not {confidence:g}.")
    context = _context(seed, workers, on_progress, interrupt, Clock())
    loaded = _loaded(model)
    with loaded.locating_flaws():
        return simulate_job.simulate(loaded, plan, row, replications, confidence, context)


def optimize(
    model: LoadedModel | FileName,
    algorithm: str | None = None,
    *,
    config: FileName | None = None,
    time_limit: float | None = None,
    budget: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: OnProgress = ignore,
    interrupt: threading.Event | None = None,
    clock: Clock | None = None,
) -> Result:
    """Search for a plan, and check it on fresh draws. See the result's `status`.

    Setting `interrupt` from any thread ends the search with the best plan so far. The time limit
    counts from this call, or from when `clock` was made.
    """
    _require_count("budget", budget)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit:g}.")
    context = _context(seed, workers, on_progress, interrupt, clock or Clock())
    loaded = _loaded(model)
    choice = configs.choose(loaded, algorithm, config)
    with loaded.locating_flaws():
        return optimize_job.optimize(loaded, choice, time_limit, budget, context)


def save(result: Result, folder: FileName) -> list[Path]:
    """Write `result.json` and the CSV files, and return their paths."""
    return result_files.save(result, Path(folder))


def _loaded(model: LoadedModel | FileName) -> LoadedModel:
    return model if isinstance(model, LoadedModel) else load(model)


def _context(
    seed: int,
    workers: int | None,
    on_progress: OnProgress,
    interrupt: threading.Event | None,
    clock: Clock,
) -> Context:
    _require_count("workers", workers, _MOST_WORKERS)
    interrupt = interrupt or threading.Event()
    return Context(int(seed), workers or usable_cores(), on_progress, interrupt, clock)


def _require_count(name: str, value: int | None, most: float = math.inf) -> None:
    if value is not None and value < 1:
        raise InputError(f"{name} must be at least 1, not {value}.")
    if value is not None and value > most:
        raise InputError(f"{name} must be at most {most:,}, not {value:,}.")
