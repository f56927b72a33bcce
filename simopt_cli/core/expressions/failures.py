"""The message for an expression that has no value."""

from collections.abc import Collection, Mapping

from simopt_cli.core.errors import Flaw, NotFiniteError
from simopt_cli.core.expressions.graph import Node, ancestry

_MOST_SETTINGS = 12


def not_finite(
    node: Node, reason: str, settings: Mapping[Node, tuple[str, float]], noisy: bool
) -> NotFiniteError:
    """Names the expression, and the settings that its failing part depends on."""
    involved: Collection[Node] = [n for n in ancestry([node]) if n in settings] or settings.keys()
    values = [f"{settings[n][0]} = {settings[n][1]:.7g}" for n in involved]
    at = f" at {', '.join(values[:_MOST_SETTINGS])}" if values else ""
    at += ", ..." if len(values) > _MOST_SETTINGS else ""
    when = "in some replications " if noisy else ""
    text = node.origin.text if len(node.origin.text) <= 80 else node.origin.text[:77] + "..."
    message = f'"{text}" is not a finite number{at}: {when}{reason}.'
    return NotFiniteError([Flaw(node.origin.path, message)])
