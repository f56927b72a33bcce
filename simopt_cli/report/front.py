"""A front as a table."""

import json

from simopt_cli.core.result import Member
from simopt_cli.core.table import Cell, Table
from simopt_cli.files.plans import MEMBER, WHOLE_PLAN


def front_table(members: list[Member]) -> Table:
    """Each metric's mean and interval, and each setting. A plan that is nested stands as JSON."""
    rows = [_row(number, member) for number, member in enumerate(members, 1)]
    return Table(tuple(name for name, _ in rows[0]), [tuple(c for _, c in row) for row in rows])


def _row(number: int, member: Member) -> list[tuple[str, Cell]]:
    flat = all(isinstance(value, float) for value in member.plan.values())
    settings = member.plan if flat else {WHOLE_PLAN: json.dumps(member.plan, ensure_ascii=False)}
    figures = [
        (name + ending, value)
        for name, own in member.metrics.items()
        for ending, value in (("", own.mean), ("_low", own.low), ("_high", own.high))
    ]
    return [(MEMBER, number), *settings.items(), *figures]
