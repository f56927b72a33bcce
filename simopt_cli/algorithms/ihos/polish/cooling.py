"""One round of annealing for one walker: measure, reweigh, try moves on a new sample."""

from typing import NamedTuple

import numpy as np

from simopt_cli.algorithms.ihos.polish import moves
from simopt_cli.algorithms.ihos.polish.anneal import Notes, Proposals, anneal
from simopt_cli.algorithms.ihos.polish.slots import outputs
from simopt_cli.algorithms.ihos.polish.walker import Walker
from simopt_cli.core.arrays import Floats
from simopt_cli.core.lanes import WIDTH

# How often each kind of move is proposed, in the order of their codes.
_MIX = np.array([1, 2, 3, 3, 4, 1, 0.5, 1])
_TILES_PER_GROUP = 2
# Most proposals change nothing or are screened out, so there are more than could be simulated.
_PROPOSALS_PER_GROUP = 4
_WEIGHT_STEP = 0.5


class Round(NamedTuple):
    temperature: float  # relative to the price of a slot
    wall: float
    survey: int  # replications that measure the loads
    sample: int  # replications on which moves are compared
    moves: int  # replications for all moves together

    @property
    def most_replications(self) -> int:
        return 2 * (self.survey + self.sample) + self.moves


def cool(walker: Walker, step: Round) -> None:
    """The walker must have been surveyed, and is so again afterwards."""
    terrain, rng = walker.terrain, walker.rng
    for multipliers in (walker.on_demands, walker.on_caps):
        multipliers.reweigh(np.clip(multipliers.penalty.load, 0.5, 2) ** _WEIGHT_STEP)
        multipliers.raise_wall(step.wall)
    # What the caps count of the stocks is sampled, so it joins the price of holding.
    walker.gauge.holding[:] = terrain.holding + walker.on_caps.prices()[:, 0] @ walker.caps.holding
    worth = _worth_of_output(walker, step.sample // 2)

    draws = terrain.window(rng, step.sample)
    per_group = min(_TILES_PER_GROUP, len(draws))
    groups, most_groups = len(draws) // per_group, step.moves // (per_group * WIDTH)
    draws = draws[: groups * per_group].reshape(groups, per_group, *draws.shape[1:])
    count = _PROPOSALS_PER_GROUP * most_groups
    proposals = Proposals(
        move=rng.choice(len(_MIX), count, p=_MIX / _MIX.sum()),
        slot=rng.integers(walker.plan.size, size=count),
        dice=rng.random((count, moves.DICE)),
        allowance=step.temperature * walker.slot_price * rng.exponential(size=count),
    )
    notes = Notes(
        plans=np.array([walker.plan, walker.plan]),
        risks=np.zeros((2, groups, *terrain.allowed.shape)),
        held=np.zeros((2, groups)),
        change=np.zeros_like(terrain.allowed),
        worth=worth,
    )
    tried, simulated = anneal(
        terrain.net,
        terrain.slots,
        walker.gauge,
        walker.work,
        walker.penalty,
        walker.caps,
        draws,
        proposals,
        notes,
        most_groups,
    )
    walker.spend(simulated * per_group, tried)
    walker.plan = notes.plans[0]
    walker.survey(step.survey)


def _worth_of_output(walker: Walker, replications: int) -> Floats:
    """What one more unit of mean output would add to the merit, in each slot, running or not."""
    slots, on = walker.terrain.slots, walker.plan > 0
    rates = np.where(on, walker.plan, np.minimum(slots.thrifty[:, None], slots.high))
    slopes, _ = walker.slopes(rates, on.astype(float), walker.on_demands.prices(), replications)
    worth: Floats = slopes[1] / np.maximum(outputs(slots, rates), 1e-9)
    return worth
