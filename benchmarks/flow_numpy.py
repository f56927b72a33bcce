"""The flow simulation in NumPy, vectorized over replications: the kernel's peers.

Both return each metric per replication, and the probability of each demand in each period. Their
`noise` is laid out as [period, machine, replication]. Inflow and demand are fixed, and there are
no shares.
"""

from collections import defaultdict

import numpy as np

from simopt_cli.core.arrays import Floats, Reals
from simopt_cli.kinds.flow.floor import Floor


def plain(floor: Floor, plan: Floats, noise: Floats) -> tuple[dict[str, Floats], Floats]:
    """The rules as they read: double precision, `np.clip` and `np.interp`."""
    count, rates = noise.shape[2], plan.reshape(floor.shape)
    level = np.repeat([[stock.initial] for stock in floor.stocks], count, axis=1).astype(float)
    backlog, carried = np.zeros((len(floor.demands), count)), np.zeros((len(rates), count))
    metrics: dict[str, Floats] = defaultdict(lambda: np.zeros(count))
    met = np.zeros((len(floor.demands), floor.periods))

    for t in range(floor.periods):
        start, added = level.copy(), np.zeros_like(level)
        for m, machine in enumerate(floor.machines):
            if rates[m, t] == 0:
                continue
            actual = np.clip(rates[m, t] + noise[t, m], 0, machine.max_rate[t])
            for name, curve in machine.curves.items():
                points = np.append(curve.knots, machine.max_rate.max())
                metrics[name] += np.interp(actual, points, curve(points))
            if t == 0 or rates[m, t - 1] == 0:
                for name, charge in machine.startup.items():
                    metrics[name] += charge

            work = actual + carried[m]
            made = whole = np.floor(work)
            for stock, amount, _ in machine.inputs:
                made = np.minimum(made, np.floor(level[stock] / amount))
            if (capacity := floor.stocks[machine.output].capacity) < np.inf:
                made = np.minimum(made, capacity - start[machine.output] - added[machine.output])
            carried[m] = work - (made if machine.carries_all else whole)
            for stock, amount, _ in machine.inputs:
                level[stock] -= made * amount
            added[machine.output] += made

        level += added + [[stock.inflow.nominal[t]] for stock in floor.stocks]
        for d, (_, s, _, _) in enumerate(floor.demands):
            backlog[d] += floor.stocks[s].due.nominal[t]
            shipped = np.minimum(level[s], backlog[d])
            level[s] -= shipped
            backlog[d] -= shipped
            met[d, t] = np.mean(backlog[d] == 0)
        for s, stock in enumerate(floor.stocks):
            for name, charge in stock.holding.items():
                metrics[name] += charge * level[s]
    return metrics, met


def tuned(floor: Floor, plan: Floats, noise: Reals) -> tuple[dict[str, Floats], Floats]:
    """With every trick of the kernel that NumPy allows.

    Single precision, work in place, no pass that changes nothing, and curves as hinges.
    """
    count, real = noise.shape[2], noise.dtype
    level = [np.full(count, stock.initial, real) for stock in floor.stocks]
    backlog = {demand.stock: np.zeros(count, real) for demand in floor.demands}
    carried = [np.full(count, 2.0**-12, real) for _ in floor.machines]
    names = {name for machine in floor.machines for name in (*machine.curves, *machine.startup)}
    names |= {name for stock in floor.stocks for name in stock.holding}
    varying, fixed = {name: np.zeros(count, real) for name in names}, dict.fromkeys(names, 0.0)
    met = np.zeros((len(floor.demands), floor.periods))
    rates = plan.reshape(floor.shape).tolist()

    for t in range(floor.periods):
        room = {s: k.capacity - level[s] for s, k in enumerate(floor.stocks) if k.capacity < np.inf}
        arrivals = []
        for m, machine in enumerate(floor.machines):
            if rates[m][t] == 0:
                continue
            actual = noise[t, m] + rates[m][t]
            actual.clip(0, float(machine.max_rate[t]), out=actual)
            for name, curve in machine.curves.items():
                fixed[name] += curve.intercept
                for knot, bend in zip(curve.knots.tolist(), curve.bends.tolist(), strict=True):
                    varying[name] += bend * (np.maximum(actual - knot, 0) if knot else actual)
            if t == 0 or rates[m][t - 1] == 0:
                for name, charge in machine.startup.items():
                    fixed[name] += charge

            carried[m] += actual
            made = np.floor(carried[m])
            if not machine.carries_all:
                carried[m] -= made
            for stock, amount, _ in machine.inputs:
                items = level[stock] if amount == 1 else np.floor(level[stock] / amount)
                np.minimum(made, items, out=made)
            if machine.output in room:
                np.minimum(made, room[machine.output], out=made)
                room[machine.output] -= made
            if machine.carries_all:
                carried[m] -= made
            for stock, amount, _ in machine.inputs:
                level[stock] -= made if amount == 1 else made * amount
            arrivals.append((machine.output, made))

        for stock, made in arrivals:
            level[stock] += made
        for s, stock in enumerate(floor.stocks):
            if stock.inflow.nominal[t]:
                level[s] += float(stock.inflow.nominal[t])
        for d, (_, s, _, _) in enumerate(floor.demands):
            backlog[s] += float(floor.stocks[s].due.nominal[t])
            shipped = np.minimum(level[s], backlog[s])
            level[s] -= shipped
            backlog[s] -= shipped
            met[d, t] = np.count_nonzero(backlog[s] == 0) / count
        for s, stock in enumerate(floor.stocks):
            for name, charge in stock.holding.items():
                varying[name] += charge * level[s]

    return {name: varying[name].astype(float) + fixed[name] for name in names}, met
