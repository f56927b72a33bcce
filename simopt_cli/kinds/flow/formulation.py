"""The floor without noise, as a mixed-integer program.

A solution replays exactly in the simulator. Most machines are simply never planned beyond their
inputs or their room, since that buys nothing. Where it can pay or cannot be avoided, binary
variables say which limit holds the machine back.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from simopt_cli.core.arrays import Floats
from simopt_cli.kinds.flow.floor import Floor, Machine
from simopt_cli.kinds.flow.ledger import Cap, Prices

# How far a quantity stays below the next whole number, to stand for "strictly less".
_STRICTLY = 1e-3
# A token price on carrying, so that of two equal plans the one with whole rates wins.
_TIE_BREAK = 1e-5


class Slot(NamedTuple):
    """The variables of one machine in one period in which it can run."""

    on: Any
    rate: Any  # the actual rate
    whole: Any  # the whole items that its work must amount to


class _Limit(NamedTuple):
    """What a stock leaves a machine: an expression, its bound, and how much one item takes."""

    left: Any
    most: float
    per_item: float


class Formulation:
    def __init__(self, floor: Floor, prices: Prices, caps: Sequence[Cap]) -> None:
        self.model = model = pyo.ConcreteModel()
        model.reals = pyo.VarList(domain=pyo.NonNegativeReals)
        model.integers = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.rules = pyo.ConstraintList()
        self.slots: dict[tuple[int, int], Slot] = {}
        # For each demand and period. Both are held at 0 until their bounds are changed.
        self.safety_stock: list[list[Any]] = [[] for _ in floor.demands]
        self.backlog: list[list[Any]] = [[] for _ in floor.demands]
        self.levels: list[list[Any]] = [[] for _ in floor.demands]

        # For each cap, likewise: how far to stay below it, and how far it may be passed.
        self.reserve: list[Any] = []
        self.excess: list[Any] = []

        self._floor, self._caps = floor, caps
        # The objective's prices and terms come first, and then those of each cap.
        self._prices = [prices, *(cap.prices for cap in caps)]
        self._terms: list[list[Any]] = [[] for _ in self._prices]
        self._costs = self._terms[0]
        self._level: list[Any] = [stock.initial for stock in floor.stocks]
        self._carried: list[Any] = [0.0] * len(floor.machines)
        self._most = [stock.initial + stock.inflow.nominal.sum() for stock in floor.stocks]
        for machine in floor.machines:
            self._most[machine.output] += machine.fastest.sum()
        self._shortage_price = (1 + _stakes(floor, prices)) * floor.periods
        # By stock, what machines have taken and added so far in the period.
        self._taken: defaultdict[int, Any] = defaultdict(float)
        self._added: defaultdict[int, Any] = defaultdict(float)

    def add_period(self, t: int) -> None:
        self._taken.clear()
        self._added.clear()
        for m, machine in enumerate(self._floor.machines):
            if machine.highest[t] > 0:
                self._add_slot(m, machine, t)
        self._balance_stocks(t)

    def finish(self) -> Any:
        """The Pyomo model, once all periods are added."""
        for cap, terms in zip(self._caps, self._terms[1:], strict=True):
            reserve, lacking, excess = self._real(0), self._real(), self._real(0)
            self._require(pyo.quicksum(terms) + reserve <= cap.limit + lacking + excess)
            self._require(lacking <= reserve)
            per_unit = self._shortage_price / _stakes(self._floor, cap.prices)
            self._costs.append(per_unit * (lacking + 2 * excess))
            self.reserve.append(reserve)
            self.excess.append(excess)
        self.model.price = pyo.Objective(expr=pyo.quicksum(self._costs))
        return self.model

    def _real(self, most: float | None = None) -> Any:
        variable = self.model.reals.add()
        variable.setub(most)
        return variable

    def _integer(self, most: float = 1) -> Any:
        variable = self.model.integers.add()
        variable.setub(math.floor(most))
        return variable

    def _require(self, rule: Any) -> None:
        if not isinstance(rule, bool | np.bool_):
            self.model.rules.add(rule)

    def _charge(self, variable: Any, amounts: Sequence[float] | Floats) -> None:
        """Add a variable to the objective and the caps, at an amount for each."""
        for terms, amount in zip(self._terms, amounts, strict=True):
            if amount:
                terms.append(amount * variable)

    def _add_slot(self, m: int, machine: Machine, t: int) -> None:
        on = self._integer()
        rate, falls = self._rate_on_curve(m, machine, t, on)
        self._charge_startup(m, t, on)

        work = machine.fastest[: t + 1].sum() if machine.carries_all else machine.fastest[t]
        most = math.ceil(work)
        made = self._integer(most)
        self._require(made <= most * on)
        limits = self._limits(machine, t)
        for limit in limits:
            self._require(limit.per_item * made <= limit.left)
        forced = falls or machine.carries_all or actual_range(machine, t)[0] > 2 * _STRICTLY
        held = self._held_back(limits, made) if forced and limits else 0.0

        whole = made
        if machine.carries_all:
            carried = self._real()
            self._require(carried <= 1 - _STRICTLY + most * (held + 1 - on))
        else:
            carried = self._real(1 - _STRICTLY)
            if forced and limits:
                whole = self._integer(most)
                self._require(made <= whole)
                self._require(whole <= made + most * held)
        self._require(self._carried[m] + rate == whole + carried)
        self._carried[m] = carried
        self._costs.append(_TIE_BREAK * carried)

        for stock, amount, _ in machine.inputs:
            self._taken[stock] = self._taken[stock] + amount * made
        self._added[machine.output] = self._added[machine.output] + made
        self.slots[m, t] = Slot(on, rate, whole)

    def _rate_on_curve(self, m: int, machine: Machine, t: int, on: Any) -> tuple[Any, bool]:
        """The rate as a sum of priced segments, and whether the price ever falls with it."""
        low, high = actual_range(machine, t)
        curves = (curve for prices in self._prices for _, curve in prices.curves[m])
        points = np.unique([low, *(k for c in curves for k in c.knots if low < k < high), high])
        planned = np.clip(points - machine.noise.expectation, machine.lowest, machine.highest[t])
        amounts = np.array([p.running(m, points) + p.planned[m] * planned for p in self._prices])
        widths: Floats = np.diff(points)
        slopes = (np.diff(amounts) / widths).T
        segments = [self._real() for _ in widths]

        # A cheaper segment after a dearer one may be used only once all before it are full.
        is_open, stretch = on, 0
        for k, slope in enumerate(slopes):
            if k and (slope < slopes[k - 1] - 1e-9 * np.abs(slope)).any():
                is_open = self._integer()
                for earlier in range(stretch, k):
                    self._require(segments[earlier] >= widths[earlier] * is_open)
                stretch = k
            self._require(segments[k] <= widths[k] * is_open)
            self._charge(segments[k], slope)
        self._charge(on, amounts[:, 0])
        rate = self._real(high)
        self._require(rate == low * on + sum(segments))
        return rate, bool((slopes < 0).any())

    def _charge_startup(self, m: int, t: int, on: Any) -> None:
        amounts = [prices.startup[m] for prices in self._prices]
        if not any(amounts):
            return
        was_on = self.slots[m, t - 1].on if (m, t - 1) in self.slots else 0
        starts = self._real(1)
        self._require(starts >= on - was_on)
        if min(amounts) < 0:
            self._require(starts <= on)
            self._require(starts <= 1 - was_on)
        self._charge(starts, amounts)

    def _limits(self, machine: Machine, t: int) -> list[_Limit]:
        limits = []
        for s, amount, share in machine.inputs:
            limits.append(_Limit(self._level[s] - self._taken[s], self._most[s], amount))
            if share < 1:
                limits.append(_Limit(share * self._level[s], self._most[s], amount))
        capacity = self._floor.stocks[machine.output].capacity
        if math.isfinite(capacity):
            room = self._room(machine.output, t)
            limits.append(_Limit(room - self._added[machine.output], capacity, 1))
            if machine.output_share < 1:
                limits.append(_Limit(machine.output_share * room, capacity, 1))
        return limits

    def _room(self, s: int, t: int) -> Any:
        """The room at the start of a period: none, where inflow has overfilled the stock."""
        stock = self._floor.stocks[s]
        if not stock.inflow.nominal[:t].any():
            return stock.capacity - self._level[s]
        room, excess, full = self._real(), self._real(), self._integer()
        self._require(room - excess == stock.capacity - self._level[s])
        self._require(room <= stock.capacity * (1 - full))
        self._require(excess <= self._most[s] * full)
        return room

    def _held_back(self, limits: list[_Limit], made: Any) -> Any:
        """Positive only if some limit allows not one item more than `made`."""
        binding = [self._integer() for _ in limits]
        for (left, most, per_item), binds in zip(limits, binding, strict=True):
            self._require(left - per_item * made <= per_item * (1 - _STRICTLY) + most * (1 - binds))
        return sum(binding)

    def _balance_stocks(self, t: int) -> None:
        demands = {demand.stock: d for d, demand in enumerate(self._floor.demands)}
        for s, stock in enumerate(self._floor.stocks):
            if stock.unlimited:
                continue
            exchange = stock.inflow.nominal[t] - stock.due.nominal[t]
            position = self._level[s] + self._added[s] - self._taken[s] + exchange
            level = self._real()
            if s in demands:
                position = position + self._serve_demand(demands[s], level)
            self._require(level == position)
            self._charge(level, [prices.holding[s] for prices in self._prices])
            self._level[s] = level

    def _serve_demand(self, d: int, level: Any) -> Any:
        """Ask for a safety stock, at a price where it cannot be had. Returns the new backlog."""
        safety, lacking, backlog = self._real(0), self._real(), self._real(0)
        self._require(level + lacking >= safety)
        self._costs.append(self._shortage_price * (lacking + 2 * backlog))
        earlier = self.backlog[d][-1] if self.backlog[d] else 0
        self.safety_stock[d].append(safety)
        self.backlog[d].append(backlog)
        self.levels[d].append(level)
        return backlog - earlier


def _stakes(floor: Floor, prices: Prices) -> float:
    """About the most that one period can come to, and never 0."""
    tops = [machine.fastest.max() for machine in floor.machines]
    running = [
        np.abs(prices.running(m, np.linspace(0, top, 9))).max() for m, top in enumerate(tops)
    ]
    others = (prices.startup, prices.holding, prices.planned * tops)
    return float(sum(running) + sum(np.abs(part).sum() for part in others)) or 1.0


def actual_range(machine: Machine, t: int) -> tuple[float, float]:
    """The actual rates that a running machine can be given, with its noise at the mean."""
    planned = np.array([machine.lowest, machine.highest[t]])
    low, high = np.clip(planned + machine.noise.expectation, 0, machine.max_rate[t]).tolist()
    return low, high
