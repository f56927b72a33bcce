"""Streams, the sampler and the evaluator."""

import threading
import tracemalloc

import numpy as np
import pytest

from simopt_cli.core.bar import Bar
from simopt_cli.core.evaluator import Deadline, Evaluator, SearchOver
from simopt_cli.core.sampler import Sampler
from simopt_cli.core.streams import SEARCH, SELECTION, Streams, final_check
from tests.builders import newsvendor, one_machine, problem_of

PLAN = np.array([12.0])


class ManualClock:
    seconds = 0.0


@pytest.fixture
def sampler():
    with Sampler(problem_of(newsvendor()), seed=0, workers=2) as sampler:
        yield sampler


def test_each_part_of_an_identity_gives_another_stream():
    identities = [
        (seed, purpose, source, block)
        for seed in (0, 1, -1, 2**70)
        for purpose in (SEARCH, SELECTION, final_check(1), final_check(2))
        for source in ("a", "a1")
        for block in (1, 11)
    ]
    firsts = [Streams(*identity[:2]).generator(*identity[2:]).random() for identity in identities]
    assert len(set(firsts)) == len(identities)


def test_streams_are_the_same_in_every_release():
    assert Streams(0, SEARCH).generator("machine saw", 3).integers(10**9) == 143358355


def last(sampler, plans, replications):
    *_, tallies = sampler.running_tallies(plans, SEARCH, replications)
    return tallies


def test_a_tally_does_not_depend_on_the_workers_or_on_other_plans(sampler):
    replications = range(100, 3 * sampler.chunk + 7)
    (alone,) = last(sampler, [PLAN], replications)
    with Sampler(sampler.problem, seed=0, workers=5) as other:
        _, together = last(other, [PLAN + 1, PLAN], replications)
    assert alone.count == len(replications)
    for field in ("mean", "squares", "met"):
        assert getattr(alone, field).tolist() == getattr(together, field).tolist()


def test_memory_does_not_grow_with_the_replications():
    def peak(chunks):
        tracemalloc.start()
        last(sampler, [problem.safe_plan()], range(chunks * sampler.chunk))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    problem = problem_of(one_machine(20, noise=1))
    with Sampler(problem, seed=0, workers=1) as sampler:
        last(sampler, [problem.safe_plan()], range(1))
        assert peak(24) < 1.2 * peak(3)


def test_estimates_use_each_replication_once(sampler):
    evaluator = Evaluator(sampler, Bar(1000, 0.01))
    parts = [evaluator.estimate([PLAN], count)[0] for count in (10, 1000, 30, 5000)]
    (whole,) = last(sampler, [PLAN], range(6040))
    assert sum(parts[1:], parts[0]).mean == pytest.approx(whole.mean, rel=1e-12)
    assert (evaluator.evaluations, evaluator.replications) == (4, 6040)


def test_the_budget_is_never_overdrawn(sampler):
    evaluator = Evaluator(sampler, Bar(1000, 0.01), budget=250)
    evaluator.estimate([PLAN, PLAN], 100)
    with pytest.raises(SearchOver):
        evaluator.estimate([PLAN], 51)
    assert (evaluator.replications, evaluator.stopped) == (200, "budget")


def test_a_stage_is_paced_by_whichever_limit_is_nearest(sampler):
    clock, interrupt = ManualClock(), threading.Event()
    evaluator = Evaluator(sampler, Bar(1000, 0.01), Deadline(clock, 100, interrupt), budget=1000)
    pace = evaluator.pace(0.5)
    evaluator.charge(1, 100)
    assert (pace(0.1), pace(0.3)) == (0.2, 0.3)
    clock.seconds = 50
    assert (pace(0.3), evaluator.stopped) == (1, "time_limit")
    interrupt.set()
    with pytest.raises(SearchOver):
        evaluator.count_solve()
    assert evaluator.stopped == "interrupted"


def test_the_history_follows_the_best_offer(sampler):
    evaluator = Evaluator(sampler, Bar(1000, 0.01))
    offers = [(10, 0.5, False), (11, 0.7, False), (15, 0.99, True), (16, 1, True), (14, 0.97, True)]
    for rate, probability, accepted in [*offers, (14, 0.9, False)]:
        evaluator.offer(np.array([rate]), rate, np.array([probability]), (), accepted)
    assert [step.candidate.objective for step in evaluator.history] == [10, 11, 15, 14, 15]
