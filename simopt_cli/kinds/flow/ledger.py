"""Where a floor's charges are booked, and how they roll up into metrics."""

from dataclasses import dataclass

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.problem import Objective
from simopt_cli.kinds.flow.curves import Curve
from simopt_cli.kinds.flow.floor import Floor
from simopt_cli.kinds.flow.names import Address, full_name


@dataclass(frozen=True)
class Prices:
    """One objective, split by where it arises and signed so that less is better."""

    sign: int
    curves: list[list[Curve]]  # per machine
    startup: Floats  # per machine
    holding: Floats  # per stock

    def running(self, machine: int, rates: Floats) -> Floats:
        """The price of a period at each of some actual rates."""
        return self.sign * sum((c(rates) for c in self.curves[machine]), np.zeros(rates.shape))


class Ledger:
    """One account for each metric of each process. A metric sums the accounts beneath it."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        charged = [(m.process, name) for m in floor.machines for name in (*m.curves, *m.startup)]
        charged += [(s.process, name) for s in floor.stocks for name in s.holding]
        self.accounts = {key: index for index, key in enumerate(dict.fromkeys(charged))}

        beneath: dict[str, list[int]] = {name: [] for _, name in self.accounts}
        for (process, name), account in self.accounts.items():
            for depth in range(len(process) + 1):
                beneath.setdefault(full_name((*process[:depth], name)), []).append(account)
        self.metrics = tuple(beneath)
        self.beneath = list(beneath.values())

    def prices(self, objective: Objective | None) -> Prices:
        """With no objective, everything is free."""
        counted = set(self.beneath[self.metrics.index(objective.metric)] if objective else ())
        sign = objective.sign if objective else 1

        def counts(process: Address, name: str) -> bool:
            return self.accounts[process, name] in counted

        def total(process: Address, charges: dict[str, float]) -> float:
            return sign * sum(charge for name, charge in charges.items() if counts(process, name))

        machines, stocks = self._floor.machines, self._floor.stocks
        return Prices(
            sign,
            [[c for name, c in m.curves.items() if counts(m.process, name)] for m in machines],
            np.array([total(m.process, m.startup) for m in machines], float),
            np.array([total(s.process, s.holding) for s in stocks], float),
        )
