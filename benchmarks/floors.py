"""Generated flow models of any size, as the data that a model file would hold."""

from typing import Any

import numpy as np


def generate(machines: int, periods: int, seed: int = 0) -> dict[str, Any]:
    """Lines of stages with two or three unlike machines each, one line for each 13 machines.

    The lines share their first stage's output as a part to assemble. Some machines have start-up
    costs, a minimum rate, a week of maintenance, skewed noise or a curve that is not convex.
    """
    rng = np.random.default_rng(seed)
    lines = max(machines // 13, 1)
    stages = max(machines * 2 // (5 * lines), 1)
    model: dict[str, Any] = {
        "simopt": 1,
        "kind": "flow",
        "name": f"Generated floor {seed}",
        "periods": periods,
        "stocks": {"raw": {"initial": "unlimited"}},
        "machines": {},
        "demand": {},
        "minimize": "cost",
    }
    groups = iter(np.array_split(np.arange(machines), lines * stages))
    for line in range(lines):
        need, source = float(rng.uniform(4, 12)), "raw"
        for stage in range(stages):
            stock, last = f"s{line + 1}_{stage + 1}", stage == stages - 1
            model["stocks"][stock] = {"metrics": {"cost": round(0.03 * (stage + 1), 2)}}
            if not last:
                model["stocks"][stock]["capacity"] = int(need * rng.uniform(6, 10))
            uses = {source: 1} | ({"s1_1": 0.25} if last and line and stages > 1 else {})
            group = next(groups)
            extra = 1 + 0.4 * (lines - 1) if stock == "s1_1" else 1
            tops = rng.dirichlet(np.full(len(group), 6)) * need * extra * rng.uniform(2, 2.6)
            for number, top in zip(group, np.ceil(tops), strict=True):
                keys = _machine(rng, float(top), periods)
                model["machines"][f"m{number + 1}"] = {"uses": dict(uses), "makes": stock, **keys}
            source = stock
        season = 1 + 0.25 * np.sin(np.arange(periods) / 8 + rng.uniform(0, 6))
        due = np.round(need * season) * (np.arange(periods) > stages + 1)
        model["demand"][source] = {"per_period": due.tolist(), "probability": 0.95}
    return model


def _machine(rng: np.random.Generator, top: float, periods: int) -> dict[str, Any]:
    fixed, slope = top * rng.uniform(0.8, 2), rng.uniform(4, 8)
    bend = rng.uniform(0.6, 0.9) if rng.random() < 0.15 else rng.uniform(1.3, 2.2)
    middle = fixed + slope * top / 2
    cost = [[0, fixed], [top / 2, middle], [top, middle + bend * slope * top / 2]]
    sd = round(top * rng.uniform(0.1, 0.25), 2)
    keys: dict[str, Any] = {
        "max_rate": top,
        "noise": sd,
        "metrics": {"cost": np.round(cost, 1).tolist(), "energy_kwh": [[0, 1], [top, 2 * top]]},
    }
    if rng.random() < 0.2:
        keys["noise"] = {"dist": "triangular", "low": -3 * sd, "mode": sd, "high": 2 * sd}
    if rng.random() < 0.3:
        keys["startup"] = {"cost": round(2 * fixed)}
    if rng.random() < 0.15:
        keys["min_rate"] = round(top / 4, 1)
    if rng.random() < 0.15:
        week = rng.integers(periods // 3, periods)
        keys["max_rate"] = [0 if t == week else top for t in range(periods)]
    return keys
