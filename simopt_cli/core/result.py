"""What a run hands back. `Result.to_dict` is `result.json`."""

from dataclasses import asdict, dataclass, field
from typing import Any

from simopt_cli.core.table import Table
from simopt_cli.core.verdict import Status
from simopt_cli.core.version import RESULT_FORMAT


@dataclass(frozen=True)
class Estimate:
    """A metric's mean with its 95% interval, and its spread over replications."""

    mean: float
    low: float | None  # One noisy replication gives no interval and no spread.
    high: float | None
    sd: float | None


@dataclass(frozen=True)
class ConstraintResult:
    """A chance constraint, at its worst part."""

    met: bool
    required: float
    probability: float
    lower_bound: float
    upper_bound: float
    binding: bool  # whether it uses up most of the misses that it is allowed
    where: dict[str, int | None] = field(default_factory=dict)  # such as {"period": 20}


@dataclass(frozen=True)
class ConditionResult:
    """A constraint without a probability, at its tightest comparison."""

    met: bool
    value: float
    limit: float
    margin: float  # negative where it fails
    margin_bound: float | None  # the one-sided bound on that; None if there is no telling
    binding: bool


@dataclass(frozen=True)
class Check:
    """The draws that the figures come from."""

    replications: int
    confidence: float  # of each `lower_bound`
    attempt: int


@dataclass(frozen=True)
class Member:
    """A plan with its figures."""

    plan: dict[str, Any]
    metrics: dict[str, Estimate]
    constraints: dict[str, ConstraintResult | ConditionResult]

    def to_dict(self) -> dict[str, Any]:
        constraints = {name: asdict(result) for name, result in self.constraints.items()}
        for entry in constraints.values():
            entry |= entry.pop("where", {})
        metrics = {name: asdict(estimate) for name, estimate in self.metrics.items()}
        return {"plan": self.plan, "metrics": metrics, "constraints": constraints}


@dataclass(frozen=True)
class Hypervolume:
    value: float
    reference: dict[str, float]  # for each objective


@dataclass(frozen=True)
class Result:
    command: str
    status: Status
    plan: dict[str, Any]
    metrics: dict[str, Estimate]
    constraints: dict[str, ConstraintResult | ConditionResult]
    check: Check
    failures: list[str]  # in words, for each constraint that is not met
    notes: list[str]
    details: dict[str, Table]
    run: dict[str, Any]
    plan_table: Table
    overview: Table  # the plan, for the terminal
    digests: dict[str, Table]  # the details, for the terminal
    history: Table | None = None
    # With several objectives. The fields above then describe the member `compromise`, from 1.
    front: list[Member] = field(default_factory=list)
    compromise: int | None = None
    hypervolume: Hypervolume | None = None

    @property
    def interrupted(self) -> bool:
        return self.run.get("stopped") == "interrupted"

    def to_dict(self) -> dict[str, Any]:
        front: dict[str, Any] = {}
        if self.hypervolume:
            front = {"compromise": self.compromise, "hypervolume": asdict(self.hypervolume)}
            front["front"] = [member.to_dict() for member in self.front]
        return {
            "format": RESULT_FORMAT,
            "command": self.command,
            "status": self.status,
            **Member(self.plan, self.metrics, self.constraints).to_dict(),
            **front,
            "check": asdict(self.check),
            "failures": self.failures,
            "notes": self.notes,
            "run": self.run,
            "details": {name: table.records() for name, table in self.details.items()},
        }
