"""Generated steady models of any size, as the data that a model file would hold."""

from typing import Any

import numpy as np


def generate(processes: int, seed: int = 0) -> dict[str, Any]:
    """An assembly tree in halls of ten: suppliers, paced stations and machines with tool wear.

    Some have a yield that scatters, and the machines have a limit on their load.
    """
    rng = np.random.default_rng(seed)
    parents = [int(rng.integers(max(k - 12, 0), k)) for k in range(1, processes)]
    amounts = rng.choice([1, 1, 1, 2], processes)
    need, halls = [4.0], {}
    for k, parent in enumerate(parents, 1):
        amounts[k] = amounts[k] if need[parent] < 20 else 1
        need.append(need[parent] * amounts[k])
    for k in range(processes):
        uses = {f"item{j}": int(amounts[j]) for j, p in enumerate(parents, 1) if p == k}
        kind = _supplier if not uses else _machine if rng.random() < 0.5 else _station
        process = {**kind(rng, float(need[k])), "uses": uses, "makes": f"item{k}"}
        halls.setdefault(f"hall{k // 10}", {"processes": {}})["processes"][f"p{k}"] = process
    return {
        "simopt": 1,
        "kind": "steady",
        "name": f"Generated network {seed}",
        "parameters": {"power_price": 0.18},
        "processes": halls,
        "demand": {"item0": {"rate": 4, "probability": 0.95}},
        "minimize": "cost",
    }


def _supplier(rng: np.random.Generator, need: float) -> dict[str, Any]:
    noise, price = round(need * rng.uniform(0.05, 0.3), 2), round(rng.lognormal(0, 1), 2) + 0.05
    return {
        "controls": {"order": {"min": 0, "max": 5 * need, "noise": noise}},
        "rate": "max(order, 0)",
        "metrics": {"cost": f"{price:.2f} * rate * (1 + 0.004 * rate)"},
    }


def _station(rng: np.random.Generator, need: float) -> dict[str, Any]:
    noise, price = round(need * rng.uniform(0.05, 0.25), 2), rng.uniform(0.2, 1.5)
    return {
        "controls": {"pace": {"min": need / 2, "max": 4 * need, "noise": noise}},
        "let": {"yield": "uniform(0.9, 1)" if rng.random() < 0.3 else 0.97},
        "rate": "max(pace, 0) * yield",
        "metrics": {
            "energy_kwh": "2 + 0.3 * rate",
            "cost": f"6 + {price:.2f} * rate ^ 1.4 + power_price * energy_kwh",
        },
    }


def _machine(rng: np.random.Generator, need: float) -> dict[str, Any]:
    return {
        "parameters": {"size": round(need * rng.uniform(0.9, 1.3), 2)},
        "controls": {
            "speed": {"min": 30, "max": 140, "noise": round(rng.uniform(1.5, 3), 1)},
            "feed": {"min": 30, "max": 140, "noise": round(rng.uniform(1.5, 3), 1)},
        },
        "let": {"wear": "(speed / 100) ^ 4 * (feed / 90) ^ 2.2"},
        "rate": "size / (0.3 + 2500 / (speed * feed) + 0.05 * wear)",
        "metrics": {
            "energy_kwh": "3 + speed * feed / 2000",
            "cost": f"20 + {rng.uniform(5, 25):.1f} * wear + power_price * energy_kwh",
        },
        "constraints": {"load": {"require": "speed * feed ^ 2 <= 900000"}},
    }
