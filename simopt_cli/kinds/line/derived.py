"""The metrics that a model derives from the line's own and from its decisions."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from simopt_cli.core.errors import Flaw
from simopt_cli.core.expressions.graph import Node, Origin
from simopt_cli.core.expressions.lowering import lower
from simopt_cli.core.expressions.metric_rules import MetricScope, Vocabulary
from simopt_cli.core.expressions.syntax import Expression


class Derived(MetricScope):
    def __init__(self, formulas: Mapping[str, Expression], vocabulary: Vocabulary) -> None:
        super().__init__(vocabulary)
        self.flaws: list[Flaw] = []
        self.outputs: list[Node] = []
        # Those that need no simulation, such as the cost of buffers, each after its parts.
        self.planned: dict[str, Expression] = {}
        needs = {n: [w for w in f.mentions("name") if w in formulas] for n, f in formulas.items()}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            self.flaws.append(Flaw(("metrics", cycle[0]), f"needs itself: {' -> '.join(cycle)}."))
            return
        for name in order:
            self.graph.origin = Origin(("metrics", name), formulas[name].text)
            self.named[name] = lower(formulas[name], self.graph, self)
            if not self.named[name].random:
                self.planned[name] = formulas[name]
        self.outputs = [self.named[name] for name in formulas]
