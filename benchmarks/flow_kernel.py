"""The flow simulator: against NumPy, on two threads, and its memory."""

import json
import multiprocessing
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import simopt_cli
from benchmarks import flow_numpy
from benchmarks.floors import generate
from benchmarks.measure import Rows, model_file, ratio, simopt, timings
from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.core.sampler import Sampler
from simopt_cli.core.streams import BLOCK, Streams
from simopt_cli.kinds.flow.problem import FlowProblem
from simopt_cli.kinds.flow.schema import FlowModel

PLAN = Path(__file__).parents[1] / "tests" / "data" / "sand-and-cut-plan.json"
STREAMS = Streams(0, "benchmark")


def _cases() -> dict[str, tuple[FlowProblem, Floats]]:
    example = simopt_cli.load("sand-and-cut").problem
    assert isinstance(example, FlowProblem)
    large = FlowModel.model_validate(generate(40, 52)).problem()
    return {
        "sand-and-cut": (example, example.plans.from_data(json.loads(PLAN.read_bytes()))),
        "40 machines, 52 periods": (large, large.decisions.nearest(large.safe_plan() / 2)),
    }


def against_numpy() -> Rows:
    yield "Model", "Kernel", "NumPy", "Ratio", "Tuned NumPy", "Ratio"
    count = 32 * BLOCK
    for name, (problem, plan) in _cases().items():
        draws = problem.draw(STREAMS, range(count // BLOCK), exact=False)
        single = draws.transpose(1, 2, 0, 3).reshape(*draws.shape[1:3], count)
        tasks = [
            partial(problem.simulate, plan, draws, range(count)),
            partial(flow_numpy.plain, problem.floor, plan, single.astype(float)),
            partial(flow_numpy.tuned, problem.floor, plan, single),
        ]
        tally = problem.simulate(plan, draws, range(count))
        for metrics, met in (task() for task in tasks[1:]):
            np.testing.assert_allclose(
                [metrics[m].mean() for m in problem.metrics], tally.mean, 1e-4
            )
            np.testing.assert_allclose(met.ravel(), tally.probability, atol=2e-3)
        ours, *peers = timings(tasks, rounds=15) / count
        cells = (cell for peer in peers for cell in (_ns(peer), f"{ratio(peer, ours):.1f}"))
        yield name, _ns(ours), *cells


def threads() -> Rows:
    yield "Model", "Work", "One thread", "Two threads", "Ratio", "Two processes"
    for name, (problem, plan) in _cases().items():
        count = 2**24 // problem.size // BLOCK * BLOCK
        draws = problem.draw(STREAMS, range(count // BLOCK), exact=False)
        works = {
            "shared draws": (partial(_on_shared_draws, [plan] * 16, draws, count), 16 * count),
            "final check": (partial(_on_fresh_draws, plan, 2 * count), 2 * count),
        }
        with Sampler(problem, 0, 1) as one, Sampler(problem, 0, 2) as two:
            for work, (task, total) in works.items():
                tasks = [partial(task, one), partial(task, two), partial(_twice, task, problem)]
                alone, both, apart = timings(tasks, rounds=21) / total
                ratios = ratio(alone, both), ratio(alone, apart / 2)
                yield name, work, _ns(alone), _ns(both), *(f"{value:.2f}" for value in ratios)


def _twice(task: Callable[[Sampler], None], problem: FlowProblem) -> None:
    """The whole work in each of two processes that share nothing: what the hardware allows."""

    def alone() -> None:
        with Sampler(problem, 0, 1) as sampler:
            task(sampler)

    other = multiprocessing.get_context("fork").Process(target=alone)
    other.start()
    alone()
    other.join()


def _on_shared_draws(plans: list[Floats], draws: Reals, count: int, sampler: Sampler) -> None:
    task = partial(sampler.problem.simulate, draws=draws, replications=range(count))
    list(sampler.map(task, plans))


def _on_fresh_draws(plan: Floats, count: int, sampler: Sampler) -> None:
    list(sampler.running_tallies([plan], STREAMS.purpose, range(count), final=True))


def _ns(seconds: Floats) -> str:
    return f"{np.median(seconds) * 1e9:,.0f} ns"


def memory() -> Rows:
    yield "Model", "Replications", "Seconds", "Peak memory"
    with model_file(generate(40, 52)) as large:
        cases = [("sand-and-cut", "sand-and-cut", PLAN, count) for count in (10**5, 3 * 10**7)]
        problem, plan = _cases()["40 machines, 52 periods"]
        large_plan = large.with_name("plan.json")
        large_plan.write_text(json.dumps(problem.plans.to_data(plan)))
        cases += [("40 machines, 52 periods", large, large_plan, count) for count in (10**4, 10**6)]
        for name, model, plan_file, count in cases:
            run = simopt("simulate", model, "--plan", plan_file, "--replications", count)
            yield name, f"{count:,}", f"{run.seconds:.1f}", f"{run.megabytes:.0f} MB"
