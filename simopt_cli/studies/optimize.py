"""The `optimize` job: search, then the final check."""

import math
from contextlib import suppress

import numpy as np

from simopt_cli.core.bar import Bar
from simopt_cli.core.evaluator import Deadline, Evaluator, SearchOver
from simopt_cli.core.result import Result
from simopt_cli.core.sampler import Sampler
from simopt_cli.core.table import Cell, Table
from simopt_cli.studies.check_plan import plan_check
from simopt_cli.studies.configs import Choice
from simopt_cli.studies.context import Context
from simopt_cli.studies.final_check import check_shortlist
from simopt_cli.studies.findings import result_of
from simopt_cli.studies.front_check import check_front, with_front
from simopt_cli.studies.loading import LoadedModel

# What is kept of a time limit for writing the results.
_WRITING_SHARE, _WRITING_SECONDS = 0.01, 0.15


def optimize(
    loaded: LoadedModel,
    choice: Choice,
    time_limit: float | None,
    budget: int | None,
    context: Context,
) -> Result:
    problem, (algorithm, settings) = loaded.problem, choice
    end = math.inf if time_limit is None else time_limit * (1 - _WRITING_SHARE) - _WRITING_SECONDS
    deadline = Deadline(context.clock, end, context.interrupt)

    with Sampler(problem, context.seed, context.workers) as sampler:
        bar, members, check_seconds, speed = plan_check(sampler, settings, deadline)
        # The search leaves room for two attempts, and for a machine that slows down.
        search_deadline = Deadline(context.clock, end - 2.5 * check_seconds, context.interrupt)
        each = Bar(bar.replications, bar.error_rate / members)
        evaluator = Evaluator(
            sampler, each, search_deadline, budget, context.on_progress, members, speed
        )
        with suppress(SearchOver):
            algorithm.search(evaluator, settings)
        front = check_front(sampler, evaluator, deadline.share(0.8), context.on_progress)
        checked = front.compromise or check_shortlist(
            sampler, evaluator.shortlist, bar, deadline, context.on_progress, bool(front.proposed)
        )

    notes = []
    if lost := front.proposed - len(front.passed):
        notes.append(f"{lost} of the front's {front.proposed} plans did not pass the final check.")
    if members < settings.front.size and len(problem.objectives) > 1:
        notes.append(f"The time limit lets the final check cover {members} plans of a front.")
    offered = (candidate.plan for candidate in evaluator.shortlist)
    if not front.passed and not any(np.array_equal(checked.plan, plan) for plan in offered):
        notes.append("The search gave no plan that passes. This one is the fallback.")
    elif (
        len(problem.objectives) == 1
        and evaluator.evaluations > 1
        and np.array_equal(checked.plan, problem.safe_plan())
    ):
        notes.append("The search found nothing better than the plan that takes no search.")
    elif checked.attempt > 1 and checked.verdict.status == "feasible":
        notes.append(f"This plan passed at attempt {checked.attempt} of the final check.")
    if checked.passed_over is not None:
        reason = loaded.document.error(checked.passed_over.flaws)
        notes.append(f"An earlier plan was passed over. {reason}")
    run = {
        "algorithm": settings.algorithm,
        "stopped": "interrupted" if context.interrupt.is_set() else evaluator.stopped,
        "evaluations": evaluator.evaluations,
        "replications": evaluator.replications,
        "solves": evaluator.solves,
        "time_limit": time_limit,
        "budget": budget,
        "settings": settings.model_dump(mode="json"),
        **context.record(loaded),
    }
    result = result_of("optimize", loaded, checked, notes, run, _history(evaluator))
    if len(problem.objectives) == 1:
        return result
    return with_front(result, evaluator, front.passed or [checked], checked, settings.front)


def _history(evaluator: Evaluator) -> Table:
    """The search's own estimates of its best plan over time. None of them is checked."""
    objective = evaluator.problem.objectives[0]
    rows: list[tuple[Cell, ...]] = [
        (
            round(seconds, 3),
            tried,
            spent,
            objective.sign * best.objective,
            best.slack,
            best.accepted,
        )
        for seconds, tried, spent, best in evaluator.history
    ]
    return Table(("seconds", "evaluations", "replications", "objective", "slack", "accepted"), rows)
