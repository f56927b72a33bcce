"""What a graph's nodes can do. Python folds constants with these, and Numba compiles the same.

No failure may vanish. Whatever is not finite becomes NaN, and NaN passes through every operation,
except from a branch that is not taken.
"""

import math
from enum import IntEnum

import numpy as np


class Op(IntEnum):
    CONSTANT = 0
    INPUT = 1
    ADD = 2
    SUBTRACT = 3
    MULTIPLY = 4
    DIVIDE = 5
    POWER = 6
    MIN = 7
    MAX = 8
    LESS = 9
    AT_MOST = 10
    EQUAL = 11
    NOT = 12
    AND = 13
    OR = 14
    WHERE = 15
    ABS = 16
    SQRT = 17
    EXP = 18
    LOG = 19
    SIN = 20
    COS = 21
    TAN = 22
    FLOOR = 23
    GAMMA = 24
    LOG_SIGMOID = 25


CONDITIONS = frozenset({Op.LESS, Op.AT_MOST, Op.EQUAL, Op.NOT, Op.AND, Op.OR})


def result(op: int, a: float, b: float, c: float) -> float:
    """The value of an operation. One with fewer arguments repeats its last."""
    if op == Op.WHERE:
        return math.nan if a != a else b if a != 0 else c
    if op == Op.AND and a == 0:
        return 0.0
    if op == Op.OR and abs(a) > 0:
        return 1.0

    if op == Op.ADD:
        value = a + b
    elif op == Op.SUBTRACT:
        value = a - b
    elif op == Op.MULTIPLY:
        value = a * b
    elif op == Op.DIVIDE:
        value = a / b
    elif op == Op.POWER:
        value = math.pow(a, b)
    elif op == Op.MIN:
        value = a if a < b else b
    elif op == Op.MAX:
        value = a if a > b else b
    elif op == Op.LESS:
        value = 1.0 if a < b else 0.0
    elif op == Op.AT_MOST:
        value = 1.0 if a <= b else 0.0
    elif op == Op.EQUAL:
        value = 1.0 if abs(a - b) <= 1e-12 * abs(b) else 0.0
    elif op == Op.NOT:
        value = 1.0 if a == 0 else 0.0
    elif op == Op.AND or op == Op.OR:
        value = 1.0 if b != 0 else 0.0
    elif op == Op.ABS:
        value = abs(a)
    elif op == Op.SQRT:
        value = math.sqrt(a)
    elif op == Op.EXP:
        value = math.exp(a)
    elif op == Op.LOG:
        value = math.log(a)
    elif op == Op.SIN:
        value = math.sin(a)
    elif op == Op.COS:
        value = math.cos(a)
    elif op == Op.TAN:
        value = math.tan(a)
    elif op == Op.FLOOR:
        value = float(np.floor(a))
    elif op == Op.GAMMA:
        value = math.gamma(a)
    else:
        value = min(a, 0.0) - (math.log1p(math.exp(-abs(a))) if abs(a) < 20 else 0.0)
    return value if (abs(value) < math.inf) & (a == a) & (b == b) else math.nan


def partials(op: int, a: float, b: float, value: float) -> tuple[float, float, float]:
    """How an operation's value changes with each of its arguments. Jumps count as flat."""
    if op == Op.ADD:
        return 1.0, 1.0, 0.0
    if op == Op.SUBTRACT:
        return 1.0, -1.0, 0.0
    if op == Op.MULTIPLY:
        return b, a, 0.0
    if op == Op.DIVIDE:
        return 1 / b, -value / b, 0.0
    if op == Op.MIN or op == Op.MAX:
        return (1.0, 0.0, 0.0) if value == a else (0.0, 1.0, 0.0)
    if op == Op.WHERE:
        return (0.0, 1.0, 0.0) if a != 0 else (0.0, 0.0, 1.0)
    if op == Op.POWER:
        along_base = b * value / a if a != 0 else 1.0 if b == 1 else 0.0
        return along_base, value * math.log(a) if a > 0 else 0.0, 0.0

    slope = 0.0
    if op == Op.ABS:
        slope = 1.0 if a >= 0 else -1.0
    elif op == Op.SQRT:
        slope = 0.5 / max(value, 1e-8)
    elif op == Op.EXP:
        slope = value
    elif op == Op.LOG:
        slope = 1 / a
    elif op == Op.SIN:
        slope = math.cos(a)
    elif op == Op.COS:
        slope = -math.sin(a)
    elif op == Op.TAN:
        slope = 1 + value * value
    elif op == Op.GAMMA:
        slope = value * (math.lgamma(a + 1e-5) - math.lgamma(a - 1e-5)) / 2e-5
    elif op == Op.LOG_SIGMOID and a < 20:
        slope = 1 / (1 + math.exp(a))
    return slope, 0.0, 0.0
