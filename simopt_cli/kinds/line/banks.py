"""Keeps the draws of seeds that come up again, for all threads, in bounded memory."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from simopt_cli.core.arrays import Reals

_MOST_BYTES, _MOST_BANKS = 300 * 2**20, 64
# Old banks go once all together hold this much, unless one alone does.
_KEPT_BYTES = 200 * 2**20


@dataclass
class _Entry:
    filling: threading.Lock = field(default_factory=threading.Lock)
    size: int = 0
    bank: Reals | None = None


class Banks:
    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._lock = threading.Lock()

    @property
    def size(self) -> int:
        return sum(entry.size for entry in self._entries.values())

    def get(self, key: Hashable, size: int, fill: Callable[[], Reals]) -> Reals | None:
        """A bank of at least `size` bytes, from the second time that its key comes up."""
        with self._lock:
            known, entry = key in self._entries, self._entries.setdefault(key, _Entry())
            self._entries.move_to_end(key)
            if wanted := known and size <= _MOST_BYTES:
                entry.size = max(entry.size, size)
            while len(self._entries) > _MOST_BANKS or self.size > max(_KEPT_BYTES, entry.size):
                self._entries.popitem(last=False)
        if not wanted:
            return None
        with entry.filling:  # The others wait, and do not each fill one of their own.
            if entry.bank is None or entry.bank.nbytes < size:
                entry.bank = None
                entry.bank = fill()
            return entry.bank
