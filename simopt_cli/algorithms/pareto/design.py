"""Saturated D-optimal designs on three levels, for a full quadratic model."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dger

from simopt_cli.core.arrays import Floats
from simopt_cli.core.blas import one_blas_thread

_LEVELS = np.array([-1.0, 0.0, 1.0])
_MOST_PASSES = 12
# A pass that raises the D-efficiency by less than this share is the last.
_WORTHWHILE = 2e-3
# Small designs are quick and get stuck, so they start anew until they have had this many terms.
_RESTART_TERMS = 400


def terms(points: Floats) -> Floats:
    """For each row: 1, each factor, and each product of two, squares included."""
    padded = np.column_stack([np.ones(len(points)), points])
    first, second = np.triu_indices(padded.shape[1])
    products: Floats = padded[:, first] * padded[:, second]
    return products


def d_efficiency(design: Floats) -> float:
    """The geometric mean of the information per run."""
    model = terms(design)
    sign, logarithm = np.linalg.slogdet(model.T @ model / len(model))
    return float(np.exp(logarithm / model.shape[1])) if sign > 0 else 0.0


def d_optimal(
    factors: int, rng: np.random.Generator, go_on: Callable[[float], bool] = lambda _: True
) -> Floats:
    """One run for each term, and one more, as in the paper. `go_on` hears how far it is."""
    count = (factors + 1) * (factors + 2) // 2
    with one_blas_thread():
        designs = [
            _exchange(factors, count, rng, go_on) for _ in range(-(-_RESTART_TERMS // count))
        ]
    design = max(designs, key=d_efficiency) if designs[1:] else designs[0]
    # The last run goes where the others predict worst.
    trials = rng.choice(_LEVELS, (500, factors), p=[0.4, 0.2, 0.4])
    variances = ((terms(trials) @ np.linalg.pinv(terms(design))) ** 2).sum(axis=1)
    return np.vstack([design, trials[variances.argmax()]])


def _exchange(
    factors: int, count: int, rng: np.random.Generator, go_on: Callable[[float], bool]
) -> Floats:
    """Coordinate exchange (Meyer and Nachtsheim, 1995).

    The model matrix X is square, so a new run x in place of run i multiplies its determinant by
    terms(x) · X⁻¹[:, i]. That is a quadratic form in x, which is cheap to climb, and X⁻¹ follows
    by an update of rank one. Random real numbers are a start that is never singular.
    """
    design, places = rng.uniform(-1, 1, (count, factors)), np.triu_indices(factors + 1)
    form = np.zeros((factors + 1, factors + 1))
    for done in range(_MOST_PASSES):
        inverse, gain = np.asfortranarray(np.linalg.inv(terms(design))), 0.0
        for run in range(count):
            if not go_on((done + run / count) / _MOST_PASSES):
                return np.round(1.4 * design)
            column = inverse[:, run].copy()
            form[places] = column / 2
            starts = np.round(1.4 * design[run]), *rng.choice(_LEVELS, (2, factors))
            climbs = (
                _climb(sign * (form + form.T), x)
                for sign, x in zip((1, 1, -1), starts, strict=True)
            )
            factor, point = max(climbs, key=lambda climb: climb[0])
            if factor > (1 + 1e-9 if done else 1e-6):
                change = terms(point[None])[0] @ inverse
                pivot, change[run] = change[run], change[run] - 1
                inverse = dger(-1 / pivot, column, change, a=inverse, overwrite_a=True)
                design[run], gain = point, gain + 2 * np.log(factor) / count
        if done and gain < _WORTHWHILE:
            break
    return np.round(1.4 * design)


def _climb(form: Floats, start: Floats) -> tuple[float, Floats]:
    """The best change of one factor at a time, for the form of (1, x)."""
    x, curvature = np.append(1.0, start), np.diag(form)[1:]
    slope = form @ x
    while True:
        changes = _LEVELS[:, None] - x[1:]
        gains = changes * (2 * slope[1:] + changes * curvature)
        level, k = divmod(int(gains.argmax()), len(start))
        if gains[level, k] <= 1e-9:
            return float(x @ slope), x[1:]
        slope += form[k + 1] * changes[level, k]
        x[k + 1] = _LEVELS[level]
