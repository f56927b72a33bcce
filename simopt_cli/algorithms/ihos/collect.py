"""Phase 1 (Algorithms 1 and 3): solve without noise, simulate, adjust the demand, repeat."""

import numpy as np

from simopt_cli.algorithms.ihos.store import Store
from simopt_cli.core.arrays import Floats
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
    model = NoiseFreeModel(floor, problem.prices, limit)
    solutions: dict[bytes, Solution | None] = {}
    due = np.array([floor.stocks[demand.stock].due.nominal for demand in floor.demands])
    actual = demand = due.reshape(-1, floor.periods).cumsum(axis=1)
    required = evaluator.required.reshape(actual.shape)
    collected, settled = 0, False

    for iteration in range(1, iterations + 1):
        # What is due is shipped whatever the plan was made for, so the excess is a safety stock.
        safety = np.ceil(demand - actual - 1e-9) + 0.0
        if safety.tobytes() not in solutions:
            evaluator.count_solve()
            solutions[safety.tobytes()] = model.solve(safety, effort)
        if (solution := solutions[safety.tobytes()]) is None:
            pace(0)
            return False

        run = store.simulate(solution.plan, settings.replications)
        if run.confidence >= settings.iteration_confidence:
            collected += 1
            if run not in store.stored:
                store.stored.append(run)
            store.settle(run, settings.replications)

        demand = np.minimum(demand, actual + np.maximum(solution.safety_stock, 0))
        probability = run.tally.probability.reshape(actual.shape)
        demand = adjust_demand(demand, actual, required - probability, settings.adjust_rate)
        settled = solution.proven and store.accepted(run)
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
