"""Where a floor's charges are booked, and how they roll up into metrics."""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from simopt_cli.core.arrays import Floats
from simopt_cli.core.problem import Objective
from simopt_cli.kinds.flow.curves import Curve
from simopt_cli.kinds.flow.floor import Floor
from simopt_cli.kinds.flow.names import Address, full_name

_Charge = TypeVar("_Charge")


@dataclass(frozen=True)
class Prices:
    """A weighted sum of metrics and of planned rates, split by where it arises."""

    curves: list[list[tuple[float, Curve]]]  # per machine, each with its weight
    startup: Floats  # per machine
    holding: Floats  # per stock
    planned: Floats  # per machine, for each unit of planned rate

    def running(self, machine: int, actual: Floats) -> Floats:
        """The price of a period at each of some actual rates."""
        return sum((w * curve(actual) for w, curve in self.curves[machine]), np.zeros(actual.shape))


class Cap(NamedTuple):
    """A constraint to first order: the plan's price at `prices` must not pass the limit."""

    prices: Prices
    limit: float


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
        """Signed so that less is better. With no objective, everything is free."""
        weights = [
            objective.sign * (m == objective.metric) if objective else 0 for m in self.metrics
        ]
        return self.weighted(np.array(weights, float), np.zeros(len(self._floor.machines)))

    def weighted(self, metrics: Floats, planned: Floats) -> Prices:
        weights = np.zeros(len(self.accounts))
        for weight, accounts in zip(metrics, self.beneath, strict=True):
            weights[accounts] += weight

        def weigh(process: Address, charges: dict[str, _Charge]) -> list[tuple[float, _Charge]]:
            pairs = ((weights[self.accounts[process, name]], c) for name, c in charges.items())
            return [(weight, charge) for weight, charge in pairs if weight]

        def total(process: Address, charges: dict[str, float]) -> float:
            return sum(weight * charge for weight, charge in weigh(process, charges))

        machines, stocks = self._floor.machines, self._floor.stocks
        return Prices(
            [weigh(machine.process, machine.curves) for machine in machines],
            np.array([total(machine.process, machine.startup) for machine in machines], float),
            np.array([total(stock.process, stock.holding) for stock in stocks], float),
            planned,
        )
