"""What the kinds share whose expressions may name the durations and numbers that a model states."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Self

from pydantic import ModelWrapValidatorHandler, PrivateAttr, model_validator

from simopt_cli.core.durations import as_duration
from simopt_cli.core.errors import KeyPath, dotted
from simopt_cli.core.expressions.metric_rules import Vocabulary
from simopt_cli.core.fields import as_number
from simopt_cli.core.model import Model


class MetricModel(Model):
    """Keeps the vocabulary of its raw data, where stated numbers still differ from defaults."""

    _vocabulary: Vocabulary = PrivateAttr()

    @classmethod
    @abstractmethod
    def vocabulary_of(cls, data: Mapping[str, Any]) -> Vocabulary:
        """What its expressions may name."""

    @model_validator(mode="wrap")
    @classmethod
    def _keep_vocabulary(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        model = validate(data)
        model._vocabulary = cls.vocabulary_of(data)
        return model


def leaves(
    value: Any, whole: Callable[[Any], bool] = lambda _: False, path: KeyPath = ()
) -> Iterator[tuple[str, Any]]:
    """Raw values by their dotted paths. What is `whole` is not looked into."""
    if isinstance(value, dict | list) and not whole(value):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, whole, (*path, key))
    else:
        yield dotted(path), value


def stated_numbers(values: Mapping[str, Any], unit: str) -> dict[str, float]:
    """Those of some raw values that are numbers, shares or durations."""
    numbers = {}
    for name, value in values.items():
        with suppress(ValueError):
            share = isinstance(value, str) and "%" in value
            numbers[name] = as_number(value) if share else as_duration(value, unit)
    return numbers
