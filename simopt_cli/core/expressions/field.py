"""Expressions and constraints as parts of a schema."""

from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, TypeAdapter

from simopt_cli.core.distributions import AnyDistribution, Empirical, Exponential
from simopt_cli.core.expressions.syntax import DRAWS, Expression, parse
from simopt_cli.core.fields import Probability, describe, or_empty
from simopt_cli.core.schema import Schema


def as_expression(value: Any) -> Expression:
    """From text, a number or a distribution. Raises `ValueError`."""
    if isinstance(value, dict) and "dist" in value:
        return parse(_as_call(value))
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        message = f"expected an expression, found {describe(value)}."
        if value is None:
            message += " If a comma inside { } has split one, put the expression in quotes."
        raise ValueError(message)
    if isinstance(value, float) and value - value != 0:
        raise ValueError(f"expected a finite number, found {value}.")
    return parse(str(value))


def try_expression(value: Any) -> Expression | None:
    """For checks on raw data, which leave a malformed expression to the schema."""
    try:
        return as_expression(value)
    except ValueError:
        return None


def _as_call(keys: dict[str, Any]) -> str:
    distribution: Any = TypeAdapter(AnyDistribution).validate_python(keys)
    if isinstance(distribution, Empirical):
        arguments = distribution.values
    elif isinstance(distribution, Exponential):
        arguments = [distribution.expectation]
    else:
        arguments = [getattr(distribution, key) for key in DRAWS[keys["dist"]]]
    return f"{keys['dist']}({', '.join(map(repr, arguments))})"


Formula: TypeAlias = Annotated[
    Expression,
    PlainValidator(as_expression, json_schema_input_type=str | float | AnyDistribution),
    PlainSerializer(lambda expression: expression.text, return_type=str),
]
Formulas: TypeAlias = Annotated[dict[str, Formula], BeforeValidator(or_empty)]


class Constraint(Schema):
    require: Formula = Field(description="A condition, such as `cost <= 100`.")
    probability: Probability | None = Field(None, description="How surely it must hold.")


def _spelt_out(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(f'write {{require: "{value}"}}.')
    return value


Constraints: TypeAlias = Annotated[
    dict[str, Annotated[Constraint, BeforeValidator(_spelt_out)]], BeforeValidator(or_empty)
]
