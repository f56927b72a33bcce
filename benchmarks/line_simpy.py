"""A line of single servers with normal times in SimPy: a process for each station."""

import random
from collections.abc import Generator, Sequence
from typing import Any

import simpy


def shift(
    gap: float, times: Sequence[tuple[float, float]], horizon: float, seed: int
) -> tuple[float, float]:
    """The mean time in the system, and the utilization."""
    env, rng = simpy.Environment(), random.Random(seed)
    queues = [simpy.Store(env) for _ in times]
    stays: list[float] = []
    work = 0.0

    def arrive() -> Generator[simpy.Event, Any, None]:
        while True:
            yield env.timeout(rng.expovariate(1 / gap))
            queues[0].put(env.now)

    def serve(s: int, mean: float, sd: float) -> Generator[simpy.Event, Any, None]:
        nonlocal work
        while True:
            entered = yield queues[s].get()
            time = max(rng.gauss(mean, sd), 0)
            work += min(time, horizon - env.now)
            yield env.timeout(time)
            if s + 1 < len(times):
                queues[s + 1].put(entered)
            else:
                stays.append(env.now - entered)

    env.process(arrive())
    for s, (mean, sd) in enumerate(times):
        env.process(serve(s, mean, sd))
    env.run(horizon)
    return sum(stays) / max(len(stays), 1), work / horizon / len(times)
