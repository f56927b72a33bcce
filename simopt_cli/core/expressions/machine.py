"""Kernels that run a graph's instructions, each over a tile of replications.

They are compiled once, for all models. An instruction is a row of (operation, three argument
rows), and writes the row of `values` that has its own number. Draws are laid out as
[block, source, replication], and the first rows of `values` are the inputs.
"""

from typing import NamedTuple

from simopt_cli.core.arrays import Floats, Ints
from simopt_cli.core.compiled import careful_inlined, careful_kernel
from simopt_cli.core.expressions import operations
from simopt_cli.core.expressions.operations import Op

TILE = 128

_result = careful_inlined(operations.result)
_partials = careful_inlined(operations.partials)


class Code(NamedTuple):
    """Rows come in this order: given once, drawn, computed once, computed for each tile."""

    instructions: Ints
    first_drawn: int
    first_fixed: int
    first_varying: int
    sources: Ints  # for each drawn row, its place in the draws
    outputs: Ints


class Paths(NamedTuple):
    """For each output, the rows through which the variables reach it, last first."""

    first: Ints
    rows: Ints


@careful_kernel
def run(
    code: Code,
    given: Floats,
    draws: Floats,
    start: int,
    stop: int,
    values: Floats,
    moments: Floats,
    kept: Floats,
    paths: Paths,
    adjoints: Floats,
    slopes: Floats,
) -> int:
    """Run replications `start:stop`, and return the first in which an output is NaN, or -1.

    `moments` gets each output's first value, and the sums of the deviations from it and of their
    squares. Unless they are empty, `kept` gets the outputs of every replication, and `slopes`
    the summed slope of an output along each of the rows on its paths.
    """
    width, failure = min(stop - start, values.shape[1]), -1
    for row in range(code.first_drawn):
        for r in range(width):
            values[row, r] = given[row]
    _forward(code, code.first_fixed, code.first_varying, values, width)

    at = start
    while at < stop:
        block, offset = divmod(at, draws.shape[2])
        count = min(width, stop - at, draws.shape[2] - offset)
        for k in range(len(code.sources)):
            source, row = draws[block, code.sources[k], offset:], values[code.first_drawn + k]
            for r in range(count):
                row[r] = source[r]
        _forward(code, code.first_varying, len(values), values, count)

        for k in range(len(code.outputs)):
            output = values[code.outputs[k]]
            if at == start:
                moments[0, k] = output[0]
            if not _add_moments(output, count, moments, k) and failure < 0:
                failure = at + _first_nan(output, count)
            if len(kept):
                for r in range(count):
                    kept[k, at - start + r] = output[r]
            if len(slopes):
                _backward(code, paths, k, values, adjoints, count, slopes)
        at += count
    return failure


@careful_inlined
def run_once(code: Code, values: Floats) -> None:
    """For other kernels: one set of inputs, which stand in the first of `values`."""
    for row in range(code.first_fixed, len(values)):
        op, a, b, c = code.instructions[row]
        values[row] = _result(op, values[a], values[b], values[c])


@careful_inlined
def output_or(code: Code, values: Floats, k: int, instead_of_nan: float) -> float:
    output: float = values[code.outputs[k]]
    return output if output == output else instead_of_nan


@careful_inlined
def _forward(code: Code, first: int, end: int, values: Floats, count: int) -> None:
    for row in range(first, end):
        op, a, b, c = code.instructions[row]
        rows = values[row], values[a], values[b], values[c]
        # Given a constant operation, the loop compiles to vector instructions.
        if op == Op.ADD:
            _sweep(Op.ADD.value, rows, count)
        elif op == Op.SUBTRACT:
            _sweep(Op.SUBTRACT.value, rows, count)
        elif op == Op.MULTIPLY:
            _sweep(Op.MULTIPLY.value, rows, count)
        elif op == Op.DIVIDE:
            _sweep(Op.DIVIDE.value, rows, count)
        elif op == Op.MIN:
            _sweep(Op.MIN.value, rows, count)
        elif op == Op.MAX:
            _sweep(Op.MAX.value, rows, count)
        elif op == Op.AT_MOST:
            _sweep(Op.AT_MOST.value, rows, count)
        elif op == Op.AND:
            _sweep(Op.AND.value, rows, count)
        elif op == Op.WHERE:
            _sweep(Op.WHERE.value, rows, count)
        elif op == Op.SQRT:
            _sweep(Op.SQRT.value, rows, count)
        else:
            _sweep(op, rows, count)


@careful_inlined
def _sweep(op: int, rows: tuple[Floats, Floats, Floats, Floats], count: int) -> None:
    out, a, b, c = rows
    for r in range(count):
        out[r] = _result(op, a[r], b[r], c[r])


@careful_inlined
def _add_moments(output: Floats, count: int, moments: Floats, k: int) -> bool:
    """Returns whether all values were numbers."""
    origin, total, squares = moments[0, k], 0.0, 0.0
    for r in range(count):
        total += output[r] - origin
        squares += (output[r] - origin) ** 2
    moments[1, k] += total
    moments[2, k] += squares
    return squares < 1e290


@careful_inlined
def _first_nan(output: Floats, count: int) -> int:
    """Or else the largest value, whose square is what failed."""
    worst = 0
    for r in range(count):
        if output[r] != output[r]:
            return r
        if abs(output[r]) > abs(output[worst]):
            worst = r
    return worst


@careful_inlined
def _backward(
    code: Code, paths: Paths, k: int, values: Floats, adjoints: Floats, count: int, slopes: Floats
) -> None:
    """Reverse-mode differentiation of one output."""
    steps = range(paths.first[k], paths.first[k + 1])
    for step in steps:
        adjoint, seed = adjoints[paths.rows[step]], 1.0 if step == paths.first[k] else 0.0
        for r in range(count):
            adjoint[r] = seed
    for step in steps:
        row = paths.rows[step]
        op, a, b, c = code.instructions[row]
        if row < code.first_fixed:
            total = 0.0
            for r in range(count):
                total += adjoints[row, r]
            slopes[step] += total
            continue
        rows = values[row], values[a], values[b]
        flows = adjoints[row], adjoints[a], adjoints[b], adjoints[c]
        if op == Op.ADD:
            _pass_back(Op.ADD.value, rows, flows, count)
        elif op == Op.SUBTRACT:
            _pass_back(Op.SUBTRACT.value, rows, flows, count)
        elif op == Op.MULTIPLY:
            _pass_back(Op.MULTIPLY.value, rows, flows, count)
        elif op == Op.DIVIDE:
            _pass_back(Op.DIVIDE.value, rows, flows, count)
        else:
            _pass_back(op, rows, flows, count)


@careful_inlined
def _pass_back(
    op: int,
    rows: tuple[Floats, Floats, Floats],
    flows: tuple[Floats, Floats, Floats, Floats],
    count: int,
) -> None:
    (value, a, b), (adjoint, to_a, to_b, to_c) = rows, flows
    for r in range(count):
        # Nothing flows into a branch that is not taken, whose values may be NaN.
        weight = adjoint[r]
        along_a, along_b, along_c = _partials(op, a[r], b[r], value[r])
        to_a[r] += weight * along_a if weight != 0 else 0.0
        to_b[r] += weight * along_b if weight != 0 else 0.0
        if op == Op.WHERE:
            to_c[r] += weight * along_c
