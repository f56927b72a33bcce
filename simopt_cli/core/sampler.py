"""Runs replications on threads, in bounded memory, with one result for any number of threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self, TypeVar

from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.core.problem import Problem
from simopt_cli.core.streams import BLOCK, Streams
from simopt_cli.core.tally import Tally

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Draws per task: enough to outweigh Python's share, and few enough to stay in the cache.
_CHUNK_DRAWS = 2**20
# Draws that all threads together may hold: 400 MB.
_DRAWS_IN_FLIGHT = 50 * 2**20


def usable_cores() -> int:
    """The cores that this process may use, which a container or `taskset` may have cut."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Sampler:
    def __init__(self, problem: Problem, seed: int, workers: int) -> None:
        self.problem = problem
        self.seed = seed
        self.workers = workers
        fitting = max(_CHUNK_DRAWS // problem.size, problem.grain)
        self.chunk = min(fitting // BLOCK, 64) * BLOCK or 1 << (fitting.bit_length() - 1)
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="simopt")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def map(
        self, task: Callable[[_Item], _Result], items: Iterable[_Item], ahead: int | None = None
    ) -> Iterator[_Result]:
        """Results in the items' order, with at most `ahead` tasks under way."""
        pending: deque[Future[_Result]] = deque()
        try:
            for item in items:
                pending.append(self._pool.submit(task, item))
                if len(pending) >= (ahead or 4 * self.workers):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()

    def draw(self, purpose: str, replications: range, exact: bool) -> tuple[Reals, range]:
        """The blocks that hold some replications, and where those lie in them."""
        blocks = range(replications.start // BLOCK, -(-replications.stop // BLOCK))
        draws = self.problem.draw(Streams(self.seed, purpose), blocks, exact)
        offset = blocks.start * BLOCK
        return draws, range(replications.start - offset, replications.stop - offset)

    def running_tallies(
        self, plans: Sequence[Floats], purpose: str, replications: range, final: bool = False
    ) -> Iterator[list[Tally]]:
        """Each plan's tally so far, chunk after chunk, on shared draws.

        Figures that are `final` are computed in double precision, and with the kind's details.
        """

        def run(start: int) -> list[Tally]:
            chunk = range(start, min(start + self.chunk, replications.stop))
            draws, where = self.draw(purpose, chunk, exact=final)
            return [self.problem.simulate(plan, draws, where, observe=final) for plan in plans]

        fitting = max(_DRAWS_IN_FLIGHT // (self.chunk * self.problem.size), 1)
        so_far: list[Tally] = []
        for new in self.map(run, replications[:: self.chunk], min(2 * self.workers, fitting)):
            so_far = [a + b for a, b in zip(so_far, new, strict=True)] if so_far else new
            yield so_far
