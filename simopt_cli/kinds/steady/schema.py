"""The keys of a steady model."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from simopt_cli.core.decisions import Range
from simopt_cli.core.distributions import Amount
from simopt_cli.core.errors import Flaw
from simopt_cli.core.expressions.field import Constraints, Formula, Formulas
from simopt_cli.core.fields import Number, Probability, Text, or_empty
from simopt_cli.core.model import Model, check_objectives, counted, lone_metrics
from simopt_cli.core.schema import Schema, refuse
from simopt_cli.kinds.steady.plant import Plant
from simopt_cli.kinds.steady.symbols import Address, Symbols

if TYPE_CHECKING:
    from simopt_cli.kinds.steady.problem import SteadyProblem


class Control(Range):
    noise: Amount = Field(0, description="Added to the setting: an sd or a distribution.")


class Demand(Schema):
    rate: Formula = Field(description="Items per unit of time.")
    probability: Probability | None = Field(None, description="How surely it must be met.")

    @model_validator(mode="before")
    @classmethod
    def _spelt_out(cls, data: Any) -> Any:
        if isinstance(data, int | float | str):
            raise ValueError(f"write {{rate: {data}, probability: 0.95}}.")
        return data


class Process(Schema):
    parameters: Annotated[dict[str, Number], BeforeValidator(or_empty)] = Field(
        {}, description="Named numbers."
    )
    controls: Annotated[dict[str, Control], BeforeValidator(or_empty)] = Field(
        {}, description="The decisions."
    )
    let: Formulas = Field({}, description="Named expressions.")
    metrics: Formulas = Field({}, description="Expressions that are reported, and add up.")
    constraints: Constraints = Field({}, description="Conditions that a plan must meet.")
    makes: Text | None = Field(None, description="The item that it delivers.")
    rate: Formula | None = Field(None, description="What it can deliver per unit of time.")
    uses: Formulas = Field({}, description="How many of other items each one takes.")
    processes: Annotated[dict[str, "Process"], BeforeValidator(or_empty)] = Field(
        {}, description="Its parts."
    )

    @model_validator(mode="after")
    def _makes_at_a_rate(self) -> Self:
        if self.makes is not None and self.rate is None:
            raise refuse("rate", f'is missing. Say how fast the process can make "{self.makes}".')
        if self.makes is None and self.uses:
            raise refuse("makes", "is missing. Name the item for which the process uses others.")
        return self

    def walk(self, scope: Address = ()) -> Iterator[tuple[Address, "Process"]]:
        """This process and all within it."""
        yield scope, self
        for name, child in self.processes.items():
            yield from child.walk((*scope, name))


class SteadyModel(Process, Model):
    kind: Literal["steady"] = Field(description="Closed-form processes in a steady state.")
    demand: Annotated[dict[str, Demand], BeforeValidator(or_empty)] = Field(
        {}, description="The rates at which items are wanted, and how surely."
    )

    @classmethod
    def cross_check(cls, data: Mapping[str, Any]) -> Iterator[Flaw]:
        symbols = Symbols(data)
        yield from symbols.flaws
        yield from check_objectives(data, symbols.metric_names)

    @cached_property
    def plant(self) -> Plant:
        return Plant(self)

    def check(self) -> Iterator[Flaw]:
        if (
            not any(process.metrics or process.constraints for _, process in self.walk())
            and not self.demand
        ):
            yield Flaw(("metrics",), "a steady model needs a metric, a constraint or a demand.")
        yield from self.plant.flaws

    def notes(self) -> Iterator[str]:
        yield from self.plant.notes()
        yield from lone_metrics([n for _, process in self.walk() for n in process.metrics], self)

    def summary(self) -> str:
        plant = self.plant
        return counted(
            process=max(sum(1 for _ in self.walk()) - 1, 1),
            decision=len(plant.settings),
            constraint=len(plant.chances) + len(plant.certain),
        )

    def problem(self) -> "SteadyProblem":
        from simopt_cli.kinds.steady.problem import SteadyProblem

        return SteadyProblem(self)
