"""What an algorithm declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pydantic import Field

from simopt_cli.core.fields import Confidence, Count
from simopt_cli.core.model import Model
from simopt_cli.core.schema import Schema

if TYPE_CHECKING:
    from simopt_cli.core.evaluator import Evaluator


class CheckSettings(Schema):
    confidence: Confidence = Field(0.99, description="How sure a pass must be, over all attempts.")
    replications: Count | None = Field(
        None, description="For each attempt. By default they follow from the model's size."
    )


class Settings(Schema):
    """A config file. Each algorithm adds its own keys."""

    algorithm: str = Field(description="Whose settings these are.")
    final_check: CheckSettings = Field(
        default_factory=CheckSettings, description="The final check."
    )


@dataclass(frozen=True)
class Algorithm:
    settings: type[Settings]
    # Offers its plans to the evaluator. It may be cut short by `SearchOver` at any call there.
    search: Callable[["Evaluator", Any], None]
    kinds: tuple[str, ...]
    several_objectives: bool = False

    def refusal(self, model: Model) -> str | None:
        """Why it cannot serve a model, if it cannot."""
        if model.kind not in self.kinds:
            return f"it plans {' and '.join(self.kinds)} models."
        if len(model.objectives) > 1 and not self.several_objectives:
            return f"it takes one objective, and the model has {len(model.objectives)}."
        return None
