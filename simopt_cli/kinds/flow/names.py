"""How names lead to stocks and machines in a nest of processes."""

from collections.abc import Iterable
from typing import TypeAlias

from simopt_cli.core.errors import suggest

# The names of the enclosing processes, outermost first, and then a thing's own.
Address: TypeAlias = tuple[str, ...]


def full_name(address: Address) -> str:
    return ".".join(address)


class Directory:
    """Finds stocks, or machines, by the names that a file gives them."""

    def __init__(self, noun: str, addresses: Iterable[Address]) -> None:
        self._noun = noun
        self._by_full_name: dict[str, int] = {}
        self._by_own_name: dict[str, list[int]] = {}
        self._addresses = list(addresses)
        for index, address in enumerate(self._addresses):
            self._by_full_name.setdefault(full_name(address), index)
            self._by_own_name.setdefault(address[-1], []).append(index)

    def find(self, name: str, scope: Address = ()) -> int:
        """The index of what `name` means inside the process `scope`.

        That is the process's own, else the nearest enclosing one's, else the only one of that
        name anywhere. Raises `LookupError` with a message for the user.
        """
        for depth in range(len(scope), -1, -1):
            index = self._by_full_name.get(full_name((*scope[:depth], name)))
            if index is not None:
                return index
        matches = self._by_own_name.get(name, [])
        if len(matches) == 1:
            return matches[0]
        if matches:
            options = " or ".join(f'"{full_name(self._addresses[k])}"' for k in matches)
            raise LookupError(f'"{name}" could be {options}. Write the whole path.')
        known = self._by_full_name if "." in name else map(self.short_name, self.indices)
        raise LookupError(f'no {self._noun} "{name}". {suggest(name, known)}')

    @property
    def indices(self) -> range:
        return range(len(self._addresses))

    def short_name(self, index: int) -> str:
        """A thing's own name if no other has it, else its path."""
        address = self._addresses[index]
        return address[-1] if len(self._by_own_name[address[-1]]) == 1 else full_name(address)
