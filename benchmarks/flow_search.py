"""IHOS: the default over seeds, and against the published settings."""

from benchmarks.floors import generate
from benchmarks.measure import COLUMNS, Rows, model_file, simopt


def seeds() -> Rows:
    yield "Settings", "Seed", *COLUMNS
    simopt("optimize", "sand-and-cut", "--budget", 10**6)  # Compiles, if that is still to do.
    for seed in range(100, 110):
        yield "default", str(seed), *simopt("optimize", "sand-and-cut", "--seed", seed).cells
    paper = simopt("optimize", "sand-and-cut", "--seed", 100, "--config", "ihos-paper")
    yield "ihos-paper", "100", *paper.cells


def large_floor() -> Rows:
    yield "Floor", "Settings", *COLUMNS
    for floor in (10, 11):
        with model_file(generate(40, 52, floor)) as model:
            for name, options in (("default", ()), ("ihos-paper", ("--config", "ihos-paper"))):
                run = simopt("optimize", model, "--time-limit", 60, *options)
                yield str(floor), name, *run.cells
