"""The further moves. Each changes a copy of a draft, and returns the order to settle around."""

from simopt_cli.algorithms.gvns.draft import Frame, end_of, head_of, in_time, pause, width
from simopt_cli.core.arrays import Records, Seeds
from simopt_cli.core.compiled import inlined, kernel
from simopt_cli.core.variates import roll
from simopt_cli.kinds.shop.ticks import DAY

# Those up to `JOIN` change the sequence or the jobs, and the others only times.
RELOCATE, EXCHANGE, SWAP, JOIN, SHIFT, SQUEEZE, SETUP = MOVES = range(7)


@kernel
def apply(move: int, frame: Frame, old: Records, new: Records, dice: Seeds) -> int:
    p = int(roll(dice) * len(old))
    for q in range(len(old)):
        new[q] = old[q]
    if move == RELOCATE:
        return _relocate(frame, old, new, p, dice)
    if move == EXCHANGE:
        return _exchange(frame, old, new, p, dice)
    if move == SWAP:
        q = _near(len(old), p, dice)
        new[p].order, new[q].order = old[q].order, old[p].order
        return _either_side(frame, old, new, p, dice)
    if move == JOIN:
        new[p].joined, new[p].apart, new[p].bias = 1 - old[p].joined, 1.0, 0
        return p if roll(dice) < 0.5 else max(p - 1, 0)
    p = head_of(old, p)
    if move == SETUP:
        change = _step(frame.grid, frame.longest_setup, dice)
        new[p].bias = 0 if roll(dice) < 0.1 else old[p].bias + change
        return p
    return _shift(frame, old, new, p, move == SQUEEZE, dice)


@kernel
def _near(count: int, p: int, dice: Seeds) -> int:
    """Another place: mostly near `p`, and now and then anywhere."""
    away = int(count ** roll(dice)) * (1 if roll(dice) < 0.5 else -1)
    return p + away if 0 <= p + away < count else min(max(p - away, 0), count - 1)


@kernel
def _step(least: int, most: int, dice: Seeds) -> int:
    """Up or down, and as likely to be of one magnitude as of another."""
    return int((most / least + 2) ** roll(dice)) * least * (1 if roll(dice) < 0.5 else -1)


@kernel
def _piece(draft: Records, p: int, dice: Seeds) -> tuple[int, int]:
    """Around the order at `p`: its job, itself, a part of its job, or several jobs."""
    first, end, die = head_of(draft, p), end_of(draft, p), roll(dice)
    if die < 0.3:
        return p, p + 1
    if die < 0.5:
        return (first, p + 1) if die < 0.4 else (p, end)
    while die > 0.85 and end < len(draft):
        end, die = end_of(draft, end), 0.5 + roll(dice) / 2
    return first, end


@kernel
def _chain(frame: Frame, draft: Records, p: int, back: bool, on: bool) -> tuple[int, int]:
    """The job that has `p`, and those before or after it that touch, or all but touch."""
    first, end, touch = head_of(draft, p), end_of(draft, p), 10 * frame.grid
    while back and first and pause(frame, draft, first) <= touch:
        first = head_of(draft, first - 1)
    while on and end < len(draft) and pause(frame, draft, end) <= touch:
        end = end_of(draft, end)
    return first, end


@inlined
def _delay(draft: Records, first: int, end: int, ticks: int) -> None:
    for p in range(first, end):
        draft[p].start += ticks


@inlined
def _shift(frame: Frame, old: Records, new: Records, p: int, squeeze: bool, dice: Seeds) -> int:
    """A job or its chain, by some time. The others give way, unless it may `squeeze` them."""
    first, end = _chain(frame, old, p, roll(dice) < 0.5, roll(dice) < 0.5)
    ticks, die = _step(frame.grid, frame.latest // (16 if squeeze else 2), dice), roll(dice)
    if die < 0.08:
        ticks = -pause(frame, old, first)
    elif die < 0.16 and end < len(old):
        ticks = pause(frame, old, end)
    elif die < 0.22 and not squeeze:
        ticks = min(in_time(frame, old, end_of(old, p) - 1), frame.latest)
        ticks -= old[end_of(old, p) - 1].start
    elif die < 0.26 and frame.latest > 2 * DAY:
        ticks = DAY if ticks > 0 else -DAY
    elif die < 0.32 and squeeze:  # Restores the full distance.
        new[first].apart = 1.0
        return first if ticks > 0 else max(first - 1, 0)
    _delay(new, first, end, ticks // frame.grid * frame.grid)
    if squeeze:
        new[first].apart = 0.0
        if end < len(old):
            new[end].apart = 0.0
    return p


@inlined
def _either_side(frame: Frame, old: Records, new: Records, p: int, dice: Seeds) -> int:
    """Where another order has taken a place, keep that place's start or its end."""
    if roll(dice) < 0.5:
        new[p].start += width(frame, old, p, p + 1) - width(frame, new, p, p + 1)
    return p


@kernel
def _rearrange(old: Records, new: Records, a: int, b: int, c: int, d: int) -> None:
    """The pieces `a:b` and `c:d` change places. Either may be empty."""
    p = a
    for first, end in ((c, d), (b, c), (a, b)):
        for q in range(first, end):
            new[p] = old[q]
            p += 1


@inlined
def _exchange(frame: Frame, old: Records, new: Records, p: int, dice: Seeds) -> int:
    """Two pieces, of which the first starts as before, and the second ends as before."""
    q = _near(len(old), p, dice)
    (a, b), (c, d) = _piece(old, min(p, q), dice), _piece(old, max(p, q), dice)
    if b > c:
        return p
    _rearrange(old, new, a, b, c, d)
    middle, last = a + d - c, d - (b - a)
    _delay(new, a, middle, old[a].start - old[c].start)
    ending = old[d - 1].start + width(frame, old, d - 1, d)
    _delay(new, last, d, ending - old[b - 1].start - width(frame, old, b - 1, b))
    for seam, source in ((a, a), (middle, b), (last, c), (d, d)):
        if seam < len(new):
            joined = old[source].joined or roll(dice) < 0.4
            new[seam].joined, new[seam].apart, new[seam].bias = joined, old[source].apart, 0
    return a if roll(dice) < 0.5 else d - 1


@inlined
def _relocate(frame: Frame, old: Records, new: Records, p: int, dice: Seeds) -> int:
    """A piece goes between two others, where it may join either."""
    n, (a, b) = len(old), _piece(old, p, dice)
    q, later = _near(n, p, dice), roll(dice) < 0.5
    to = q + later if roll(dice) < 0.25 else end_of(old, q) if later else head_of(old, q)
    to = a if a <= to <= b else to
    if to < a:
        _rearrange(old, new, to, to, a, b)
    elif to > b:
        _rearrange(old, new, a, b, to, to)
    first = to if to <= a else to - (b - a)
    end, hole = first + b - a, a if to > a else b

    if hole < n and to != a:
        new[hole].joined = old[b].joined and old[a].joined
        _close_hole(frame, old, new, a, b, hole, dice)
    before = new[first - 1].start + width(frame, new, first - 1, first) if first else 0
    after = new[end].start if end < n else min(frame.latest, frame.deadline)
    length = new[end - 1].start - new[first].start + width(frame, new, end - 1, end)
    new[first].joined = new[first].bias = 0
    if frame.gap or roll(dice) < 0.5:
        new[first].apart = 1.0
    if end < n:
        new[end].joined, new[end].apart = 0, new[first].apart

    die, join, anchor = roll(dice), roll(dice) < 0.8, first
    if die < 0.35:
        start = before + frame.gap
        new[first].joined = join
        anchor = first - 1 if first and roll(dice) < 0.5 else first
    elif die < 0.7:
        start = after - length - frame.gap
        if end < n:
            new[end].joined = join
            anchor = end if roll(dice) < 0.5 else first
    elif die < 0.85:
        start = before + int(roll(dice) * (after - length - before))
    else:
        start = min(in_time(frame, new, end - 1) - new[end - 1].start + new[first].start, after)
    _delay(new, first, end, start - new[first].start)
    if 0 < first < end < n and old[min(to, n - 1)].joined and to != a:  # It has landed in a job.
        new[first].joined = new[end].joined = 1
    for q in range(first, end):
        new[q].was = 0
    return anchor


@inlined
def _close_hole(
    frame: Frame, old: Records, new: Records, a: int, b: int, hole: int, dice: Seeds
) -> None:
    """Now and then, the chain on one side of where `a:b` was moves up to the other side."""
    die = roll(dice)
    if hole == 0 or a == 0 or die > 0.6:
        return
    if die < 0.4:
        first, _ = _chain(frame, old, a - 1, True, False)
        _delay(new, max(hole - (a - first), 0), hole, old[b].start - old[a].start)
    else:
        _, end = _chain(frame, old, b, False, True)
        _delay(new, hole, min(hole + end - b, len(new)), old[a].start - old[b].start)
    new[hole].joined |= roll(dice) < 0.5
