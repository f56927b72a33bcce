"""What a run tells its caller while it works."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    stage: str
    done: float  # of this stage, from 0 to 1
    best: float | None = None  # the search's own estimate of its best plan's objective


OnProgress: TypeAlias = Callable[[Progress], None]


def ignore(_: Progress) -> None:
    """The callback of a caller that does not watch."""
