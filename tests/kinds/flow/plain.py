"""A slow simulator, written from the manual alone: one replication, in exact fractions."""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise


def exact(number):
    """0.1 in a file means one tenth."""
    return Fraction(str(number))


def in_period(value, t):
    return value[t] if isinstance(value, list) else value


def on_curve(points, rate):
    segments = list(pairwise([exact(x), exact(y)] for x, y in points))
    (x0, y0), (x1, y1) = next((s for s in segments if rate <= s[1][0]), segments[-1])
    return y0 + (y1 - y0) * (rate - x0) / (x1 - x0)


def simulate(model, plan, noise, inflow, due):
    """`noise[machine]`, `inflow[stock]` and `due[stock]` are lists by period."""
    stocks, machines = model["stocks"], model["machines"]
    level = {
        name: math.inf if keys.get("initial") == "unlimited" else exact(keys.get("initial", 0))
        for name, keys in stocks.items()
    }
    carried, backlog, metrics, seen = Counter(), Counter(), Counter(), {}
    for t in range(model["periods"]):
        start, taken, added = dict(level), Counter(), Counter()
        for name, keys in machines.items():
            seen["output", name, t] = seen["starved", name, t] = seen["blocked", name, t] = 0
            if plan[name][t] == 0:
                continue
            top = exact(in_period(keys["max_rate"], t))
            actual = min(max(exact(plan[name][t]) + exact(noise[name][t]), 0), top)
            for metric, points in keys.get("metrics", {}).items():
                metrics[metric] += on_curve(points, actual)
            if t == 0 or plan[name][t - 1] == 0:
                metrics.update({key: exact(v) for key, v in keys.get("startup", {}).items()})

            work = actual + carried[name]
            shares = {stock: exact(share) for stock, share in keys.get("share", {}).items()}
            supplied = fitting = whole = math.floor(work)
            for stock, amount in keys.get("uses", {}).items():
                if start[stock] < math.inf:
                    units = min(start[stock] - taken[stock], start[stock] * shares.get(stock, 1))
                    supplied = min(supplied, math.floor(units / exact(amount)))
            target = keys["makes"]
            if "capacity" in stocks[target]:
                room = max(exact(stocks[target]["capacity"]) - start[target], 0)
                fitting = min(
                    whole, math.floor(min(room - added[target], room * shares.get(target, 1)))
                )
            made = min(supplied, fitting)
            carried[name] = work - (made if keys.get("carry") == "all" else whole)
            taken.update({stock: made * exact(a) for stock, a in keys.get("uses", {}).items()})
            added[target] += made
            seen["output", name, t] = made
            seen["starved", name, t], seen["blocked", name, t] = supplied < whole, fitting < whole

        for name, keys in stocks.items():
            if level[name] == math.inf:
                continue
            level[name] += added[name] - taken[name] + exact(inflow[name][t])
            backlog[name] += exact(due[name][t])
            shipped = min(level[name], backlog[name])
            level[name] -= shipped
            backlog[name] -= shipped
            metrics.update({k: exact(v) * level[name] for k, v in keys.get("metrics", {}).items()})
            seen["level", name, t], seen["backlog", name, t] = level[name], backlog[name]
    return metrics, seen
