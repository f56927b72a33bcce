"""SODA over seeds and against the published settings, and how steady models scale."""

import json

import simopt_cli
from benchmarks.measure import COLUMNS, Rows, model_file, simopt
from benchmarks.networks import generate


def seeds() -> Rows:
    yield "Model", "Settings", "Seed", *COLUMNS
    simopt("optimize", "youn-choi", "--budget", 10**5)  # Compiles, if that is still to do.
    for model, count in (("heat-sink", 10), ("youn-choi", 5)):
        for seed in range(100, 100 + count):
            yield model, "default", str(seed), *simopt("optimize", model, "--seed", seed).cells
    paper = simopt("optimize", "heat-sink", "--config", "soda-paper", "--time-limit", 60)
    yield "heat-sink", "soda-paper, 60 s", "0", *paper.cells


def scaling() -> Rows:
    yield "Processes", "Command", *COLUMNS
    for processes in (10, 100, 1000):
        with model_file(generate(processes, seed=10)) as model:
            problem, plan = simopt_cli.load(model).problem, model.with_name("plan.json")
            plan.write_text(json.dumps(problem.plans.to_data(problem.safe_plan())))
            run = simopt("simulate", model, "--plan", plan, "--replications", 10**6)
            yield str(processes), "simulate, a million replications", *run.cells
            if processes <= 100:
                run = simopt("optimize", model, "--time-limit", 120)
                yield str(processes), "optimize --time-limit 120", *run.cells
