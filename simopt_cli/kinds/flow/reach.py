"""The highest rate that is worth planning, for machines whose `max_rate` stands for "no limit".

Grids, tables and the program's bounds all scale with the highest rate, and lose their precision
if that is a million times the useful one.
"""

from dataclasses import replace

import numpy as np

from simopt_cli.kinds.flow.floor import Floor, Machine

_SELDOM = 1e-6


def trimmed(floor: Floor) -> list[Machine]:
    """Each machine, held to a rate that makes in one period all that could ever be of use.

    This is sound only if no objective or constraint asks for more of a metric.
    """
    machines, stocks = floor.machines, floor.stocks
    curves = (curve for machine in machines for curve in machine.curves.values())
    if any(np.cumsum(curve.bends).min() < 0 for curve in curves) or any(
        charge < 0 for stock in stocks for charge in stock.holding.values()
    ):
        return machines

    def useful(machine: Machine, needs: list[float]) -> float:
        # Working off an input can pay too, where holding it costs.
        stored = ((stocks[s], amount) for s, amount, _ in machine.inputs if stocks[s].holding)
        spare = sum((s.initial + s.inflow.most(_SELDOM)) / amount for s, amount in stored)
        return needs[machine.output] + spare

    needs = due = [stock.due.most(_SELDOM) for stock in stocks]
    for _ in stocks:
        earlier, needs = needs, list(due)
        for s in range(len(stocks)):
            # Machines that fill one stock stand in for each other, so only the hungriest counts.
            wants: dict[int, float] = {}
            for machine, link in floor.users[s]:
                want = useful(machine, earlier) * link.amount / link.share
                wants[machine.output] = max(wants.get(machine.output, 0), want)
            needs[s] = min(needs[s] + sum(wants.values()), 1e18)
        if needs == earlier:
            break

    def reach(machine: Machine) -> float:
        shortfall = max(-machine.noise.quantile(_SELDOM), 0)
        return float(np.ceil(2 * (useful(machine, needs) + shortfall) + machine.min_rate + 1))

    return [replace(machine, reach=reach(machine)) for machine in machines]
