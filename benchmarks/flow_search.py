"""IHOS: the default over seeds, and against the published settings."""

from benchmarks.floors import generate
from benchmarks.measure import Rows, Run, model_file, simopt

COLUMNS = ("Status", "Cost", "Lowest probability", "Seconds", "Peak memory")


def _cells(run: Run) -> tuple[str, ...]:
    lowest = min(constraint["probability"] for constraint in run.result["constraints"].values())
    cost = run.result["metrics"]["cost"]["mean"]
    figures = f"{cost:,.1f}", f"{lowest:.4f}", f"{run.seconds:.1f}", f"{run.megabytes:.0f} MB"
    return run.result["status"], *figures


def seeds() -> Rows:
    yield "Settings", "Seed", *COLUMNS
    simopt("optimize", "sand-and-cut", "--budget", 10**6)  # Compiles, if that is still to do.
    for seed in range(100, 110):
        yield "default", str(seed), *_cells(simopt("optimize", "sand-and-cut", "--seed", seed))
    paper = simopt("optimize", "sand-and-cut", "--seed", 100, "--config", "ihos-paper")
    yield "ihos-paper", "100", *_cells(paper)


def large_floor() -> Rows:
    yield "Floor", "Settings", *COLUMNS
    for floor in (10, 11):
        with model_file(generate(40, 52, floor)) as model:
            for name, options in (("default", ()), ("ihos-paper", ("--config", "ihos-paper"))):
                run = simopt("optimize", model, "--time-limit", 60, *options)
                yield str(floor), name, *_cells(run)
