"""Phase 1 (Algorithms 1 and 3): solve without noise, simulate, adjust the demand, repeat."""

import numpy as np
from scipy.special import ndtri

from simopt_cli.algorithms.ihos.store import Store
from simopt_cli.core.arrays import Floats
from simopt_cli.core.trials import Trial
from simopt_cli.kinds.flow.highs import Effort
from simopt_cli.kinds.flow.milp import NoiseFreeModel, Solution
from simopt_cli.kinds.flow.problem import FlowProblem


def collect(
    problem: FlowProblem, store: Store, iterations: int, effort: Effort | None, share: float
) -> bool:
    """Fill the store, within a share of the time and budget that are left.

    Returns whether the last plan was the program's proven optimum, and was accepted.
    """
    evaluator, settings, floor = store.evaluator, store.settings, problem.floor
    pace, limit = evaluator.pace(share), evaluator.limit(share)
    evaluator.report("solving", 0)
    model = NoiseFreeModel(floor, problem.prices, limit, caps := problem.caps())
    solutions: dict[bytes, Solution | None] = {}
    due = np.array([floor.stocks[demand.stock].due.nominal for demand in floor.demands])
    actual = demand = due.reshape(-1, floor.periods).cumsum(axis=1)
    required = evaluator.required[: actual.size].reshape(actual.shape)
    reserve = np.zeros(len(caps))
    exact = problem.checks is None or problem.checks.linear
    collected, settled = 0, False

    for iteration in range(1, iterations + 1):
        # What is due is shipped whatever the plan was made for, so the excess is a safety stock.
        safety = np.ceil(demand - actual - 1e-9) + 0.0
        if (key := safety.tobytes() + reserve.tobytes()) not in solutions:
            evaluator.count_solve()
            solutions[key] = model.solve(safety, effort, reserve)
        if (solution := solutions[key]) is None:
            pace(0)
            return False

        run = store.simulate(solution.plan, settings.replications)
        if run.confidence >= settings.iteration_confidence:
            collected += 1
            if run not in store.stored:
                store.stored.append(run)
            store.settle(run, settings.replications)

        demand = np.minimum(demand, actual + np.maximum(solution.safety_stock, 0))
        probability = run.tally.probability[: actual.size].reshape(actual.shape)
        demand = adjust_demand(demand, actual, required - probability, settings.adjust_rate)
        reserve = np.maximum(reserve + _lacking_margins(problem, run), 0)
        settled = solution.proven and exact and store.accepted(run)
        done = pace(max(iteration / iterations, collected / settings.store_size))
        evaluator.report("solving", done)
        if done >= 1:
            break
    return settled


def adjust_demand(demand: Floats, actual: Floats, shortfall: Floats, rate: float) -> Floats:
    """Algorithm 3: raise the demand where its probability falls short, and lower it elsewhere.

    The paper's pseudocode scales by the exponential density, which is largest for no shortfall at
    all. Its text wants the opposite, and this is the distribution function.
    """
    step = np.sign(shortfall) * -np.expm1(-rate * np.abs(shortfall))
    adjusted = demand + np.where(step > 0, np.maximum(demand, 1), demand) * step
    return np.maximum.accumulate(np.maximum(adjusted, actual), axis=1)


def _lacking_margins(problem: FlowProblem, run: Trial) -> Floats:
    """The paper has no other constraints. Their margins move by half of what a run lacks."""
    checks, tally = problem.checks, run.tally
    if checks is None or tally.products is None:
        return np.zeros(0)
    on_means = [2 * clause.error - clause.margin for clause in problem.clauses(run.plan, tally)]
    slopes = checks.tangents(problem.totals(run.plan), tally.mean).along_metrics[len(on_means) :]
    spreads = np.sqrt(
        np.abs(np.einsum("ki,ij,kj->k", slopes, tally.products, slopes)) / tally.count
    )
    wanted = np.minimum([(1 + chance.required) / 2 for chance in checks.chances], 0.99999)
    found = (tally.met[len(tally.met) - len(wanted) :] + 0.5) / (tally.count + 1)
    lacking: Floats = np.append(on_means, (ndtri(wanted) - ndtri(found)) * spreads) / 2
    return lacking
