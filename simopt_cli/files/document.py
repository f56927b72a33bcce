"""Plain data that remembers where each part of it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from simopt_cli.core.errors import Fault, Flaw, InputError, KeyPath, dotted
from simopt_cli.core.schema import Schema, flaws_of

_Schema = TypeVar("_Schema", bound=Schema)


class Place(NamedTuple):
    source: str
    line: int | None = None


@dataclass
class Document:
    data: Any
    source: str
    places: dict[KeyPath, Place] = field(default_factory=dict)

    def place(self, path: KeyPath) -> Place:
        """Where a value stands, or else the nearest thing that holds it."""
        for length in range(len(path), -1, -1):
            if path[:length] in self.places:
                return self.places[path[:length]]
        return Place(self.source)

    def error(self, flaws: Iterable[Flaw]) -> InputError:
        """All the flaws at once, in the order of the file."""
        faults = {Fault(message, *self.place(path), dotted(path)): None for path, message in flaws}
        return InputError(*sorted(faults, key=lambda fault: fault.line or 0))

    def validate(self, schema: type[_Schema], flaws: Iterable[Flaw] = ()) -> _Schema:
        """The data as a schema's instance. Any `flaws` found earlier join those found here."""
        found = [*flaws, *schema.cross_check(self.data)]
        try:
            valid = schema.model_validate(self.data, context=schema.context(self.data))
        except ValidationError as error:
            raise self.error([*flaws_of(error), *found]) from None
        if found := found or list(valid.check()):
            raise self.error(found)
        return valid
