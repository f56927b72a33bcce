"""Some nodes of a graph, made ready to run over whole arrays of replications."""

import math
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simopt_cli.core.arrays import Floats, Ints, aligned
from simopt_cli.core.expressions.graph import Node, ancestry, evaluate
from simopt_cli.core.expressions.machine import TILE, Code, Paths, run
from simopt_cli.core.expressions.operations import Op

NO_DRAWS = np.zeros((1, 0, 1))
_NO_PATHS = Paths(np.zeros(0, np.int64), np.zeros(0, np.int64))
_NOTHING = np.zeros((0, 0))
_SPELLINGS = {
    Op.ADD: "{} + {}",
    Op.SUBTRACT: "{} - {}",
    Op.MULTIPLY: "{} * {}",
    Op.DIVIDE: "{} / {}",
    Op.POWER: "{} ^ {}",
    Op.SQRT: "the root of {}",
}


class Outputs(NamedTuple):
    mean: Floats
    squares: Floats  # summed squared deviations from the mean
    kept: Floats  # [output, replication], if they were asked for
    slopes: Floats  # of the means, at the places of `Program.sparsity`, if they were asked for
    failure: int | None  # a replication in which an output is not a number


class Program:
    def __init__(
        self,
        outputs: Sequence[Node],
        given: Sequence[Node],
        drawn: Sequence[Node] = (),
        variables: int | None = None,
    ) -> None:
        """Inputs are `given` for a whole run, or `drawn` for each replication.

        Slopes are taken along the first `variables` of the given ones, by default all.
        """
        nodes, places = ancestry(outputs), {node: k for k, node in enumerate(drawn)}
        constants = [node for node in nodes if node.op == Op.CONSTANT]
        used = [node for node in nodes if node in places]
        varying, fixed, later = set(used), [], []
        for node in nodes:
            if varying.intersection(node.arguments):
                varying.add(node)
                later.append(node)
            elif node.arguments:
                fixed.append(node)

        self._nodes = [*given, *constants, *used, *fixed, *later]
        self._rows = rows = {node: row for row, node in enumerate(self._nodes)}
        self._constants = np.array([node.constant for node in constants], float)
        self._outputs = list(outputs)
        self.variables = len(given) if variables is None else variables
        instructions = [
            (
                node.op,
                *[rows[a] for a in (*node.arguments, *(node.arguments or [node])[-1:] * 3)][:3],
            )
            for node in self._nodes
        ]
        self._code = Code(
            np.array(instructions, np.int64).reshape(-1, 4),
            first_drawn=len(given) + len(constants),
            first_fixed=len(given) + len(constants) + len(used),
            first_varying=len(self._nodes) - len(later),
            sources=np.array([places[node] for node in used], np.int64),
            outputs=np.array([rows[node] for node in outputs], np.int64),
        )
        self._scratch = threading.local()

    @property
    def length(self) -> int:
        """The operations for one replication."""
        return len(self._nodes) - self._code.first_varying

    def for_kernels(self) -> tuple[Code, Floats]:
        """What `machine.run_once` takes, with the constants in their places."""
        values, first = np.zeros(len(self._nodes)), self._code.first_drawn - len(self._constants)
        values[first : self._code.first_drawn] = self._constants
        return self._code, values

    def run(
        self,
        given: Floats,
        draws: Floats = NO_DRAWS,
        replications: range = range(1),
        keep: bool = False,
        slopes: bool = False,
    ) -> Outputs:
        """`draws` are laid out as [block, source, replication]. Any thread may call this."""
        start, stop, count = replications.start, replications.stop, len(replications)
        if not 0 <= start < stop <= len(draws) * draws.shape[2]:
            raise IndexError(f"the draws do not hold the replications {replications}")
        values, adjoints = self._memory(1 if count == 1 else TILE)
        moments = np.zeros((3, len(self._outputs)))
        kept = np.empty((len(self._outputs), count)) if keep else _NOTHING
        paths = self._paths if slopes else _NO_PATHS
        sums, inputs = np.zeros(len(paths.rows)), np.concatenate([given, self._constants])
        failure = run(
            self._code, inputs, draws, start, stop, values, moments, kept, paths, adjoints, sums
        )
        with np.errstate(all="ignore"):
            origin, total, squares = moments
            mean, squares = origin + total / count, np.maximum(squares - total**2 / count, 0)
        found = sums[paths.rows < self.variables] / count
        return Outputs(mean, squares, kept, found, None if failure < 0 else failure)

    @cached_property
    def sparsity(self) -> tuple[Ints, Ints]:
        """The output and the variable of each slope that is not always 0."""
        first, rows = self._paths
        outputs = np.repeat(np.arange(len(self._outputs)), np.diff(first))
        return outputs[rows < self.variables], rows[rows < self.variables]

    def explain(self, given: Floats, draws: Floats, replication: int) -> tuple[Node, str]:
        """The node at which a failed replication first went wrong, and how."""
        block, offset = divmod(replication, draws.shape[2])
        inputs = [*given, *self._constants, *draws[block, self._code.sources, offset]]
        values = dict(zip(self._nodes, map(float, inputs), strict=False))
        for node in self._nodes[len(inputs) :]:
            values[node] = evaluate(node.op, [values[argument] for argument in node.arguments])
        node = max(
            self._outputs, key=lambda n: math.inf if math.isnan(values[n]) else abs(values[n])
        )
        if not math.isnan(values[node]):
            return node, f"it reaches {values[node]:.3g}, which is too large to average"
        while True:
            arguments = node.arguments
            if node.op == Op.WHERE and not math.isnan(values[arguments[0]]):
                arguments = (arguments[1] if values[arguments[0]] else arguments[2],)
            cause = next((a for a in arguments if math.isnan(values[a])), None)
            if cause is None:
                spelling = _SPELLINGS.get(node.op, f"{node.op.name.lower()}({{}})")
                return node, "it takes " + spelling.format(*(f"{values[a]:.6g}" for a in arguments))
            if cause.op == Op.CONSTANT:
                return node, "a distribution gets parameters that it does not allow"
            node = cause

    def _memory(self, width: int) -> tuple[Floats, Floats]:
        cache: dict[int, Floats] = self._scratch.__dict__.setdefault("rows", {})
        if width not in cache:
            cache[width] = aligned((2, len(self._nodes), width), float)
        return cache[width][0], cache[width][1]

    @cached_property
    def _paths(self) -> Paths:
        moved = set(self._nodes[: self.variables])
        for node in self._nodes[self._code.first_fixed :]:
            if moved.intersection(node.arguments):
                moved.add(node)
        groups = [
            sorted((self._rows[node] for node in ancestry([output]) if node in moved), reverse=True)
            for output in self._outputs
        ]
        first = np.cumsum([0, *map(len, groups)], dtype=np.int64)
        return Paths(first, np.array([row for group in groups for row in group], np.int64))
