"""Test problems with known fronts: ZDT1, ZDT2 and DTLZ2."""

from typing import Any

import numpy as np

from simopt_cli.core.arrays import Floats

REFERENCE = 1.1


def _steady(size: int, metrics: dict[str, str], g: str) -> dict[str, Any]:
    controls = {f"x{k}": {"min": 0, "max": 1} for k in range(1, size + 1)}
    head = {"simopt": 1, "kind": "steady", "controls": controls}
    return {**head, "let": {"g": g}, "metrics": metrics, "minimize": list(metrics)}


def zdt(number: int, size: int = 30) -> tuple[dict[str, Any], Floats]:
    """The model, and 50 points of its front."""
    power, first = {1: 0.5, 2: 2}[number], np.linspace(0, 1, 50)
    g = f"1 + 9 * (sum(x*) - x1) / {size - 1}"
    model = _steady(size, {"f1": "x1", "f2": f"g * (1 - (x1 / g) ^ {power})"}, g)
    return model, np.column_stack([first, 1 - first**power])


def dtlz2(size: int = 12) -> tuple[dict[str, Any], Floats]:
    """The model, and an even lattice of 55 points of its front."""
    g = "1 + " + " + ".join(f"(x{k} - 0.5) ^ 2" for k in range(3, size + 1))
    a, b = "(x1 * pi / 2)", "(x2 * pi / 2)"
    metrics = {"f1": f"g * cos{a} * cos{b}", "f2": f"g * cos{a} * sin{b}", "f3": f"g * sin{a}"}
    lattice = np.array([(i, j, 9 - i - j) for i in range(10) for j in range(10 - i)], float)
    return _steady(size, metrics, g), lattice / np.linalg.norm(lattice, axis=1, keepdims=True)


PROBLEMS = {"ZDT1": zdt(1), "ZDT2": zdt(2), "DTLZ2": dtlz2()}
