"""How much work each part of the polish gets. Nothing here reads the clock."""

import math

from simopt_cli.core.arrays import Floats
from simopt_cli.core.lanes import WIDTH
from simopt_cli.core.streams import BLOCK
from simopt_cli.kinds.flow.problem import FlowProblem

_BANK_BYTES = 2**28
_BANK_BLOCKS = 256


class Sizes:
    def __init__(self, problem: FlowProblem, allowed: Floats, effort: float, budget: float) -> None:
        slots = math.prod(problem.floor.shape)
        # In replications. One costs in proportion to the slots, so time grows as slots^0.4.
        own = effort * min(1.45e9 / slots**0.6, 1.5e6 * slots)
        total = min(own, budget)
        # A small budget or effort buys both fewer rounds and smaller ones.
        self._shrink = min(math.sqrt(total / min(own / effort, 2e7)), 1.0)
        self._noisy = problem.noisy
        # Counting misses takes more replications where they are rare.
        self._rarity = max(0.05 / float(allowed.min(initial=1).clip(1e-3)), 1.0)

        self.walkers = _walkers(slots, total)
        bytes_a_block = BLOCK * problem.size * problem.search_precision().itemsize
        blocks = min(_BANK_BYTES // bytes_a_block, _BANK_BLOCKS * self._rarity, total / BLOCK)
        self.bank_blocks = max(int(blocks), 1) if problem.noisy else 1

        # The descent: replications a step, and its steps in turns between looks at the limits.
        self.step = self._replications(256)
        self.steps_a_turn = max(round(25 * self._shrink), 1)
        steps = min(6 * slots + 200, 12000) * math.sqrt(effort)
        self.descent_turns = math.ceil(steps / self.steps_a_turn)
        self.descent_share = 0.15 + 0.3 * min(slots / 2000, 1) + 0.3 * (1 - self._shrink)

        # The annealing: replications for the moves of a round, and rounds over all walkers.
        self.moves = round(min(max(1e8 / slots, 4e4), 2e5, 1e4 * slots) * self._shrink) + 8 * WIDTH
        self.rounds = math.ceil(total / self.moves)
        self.last_survey = self._replications(
            min(2**27 / slots, 2**17) * self._rarity * self._shrink
        )

    def survey(self, done: float) -> int:
        return self._replications(4096 * 4**done * self._rarity)

    def sample(self, done: float) -> int:
        return self._replications(1024 * 4**done)

    def _replications(self, usual: float) -> int:
        tiles = round(usual * self._shrink / WIDTH) if self._noisy else 1
        return max(tiles, 1) * WIDTH


def _walkers(slots: int, replications: float) -> int:
    """Small floors have few good patterns, far apart. On large ones, all walkers end alike."""
    if replications < 3e5:
        return 1
    if replications < 1e7 or slots > 600:
        return 2
    return 4 if slots > 200 else 8
