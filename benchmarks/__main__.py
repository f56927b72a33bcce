"""Runs the benchmarks, and prints their tables as Markdown."""

import argparse
import platform

from benchmarks import flow_kernel, flow_search, line, shop, steady
from simopt_cli.core.sampler import usable_cores

BENCHMARKS = {
    "flow-kernel": flow_kernel.against_numpy,
    "flow-threads": flow_kernel.threads,
    "flow-memory": flow_kernel.memory,
    "flow-seeds": flow_search.seeds,
    "flow-large": flow_search.large_floor,
    "steady-seeds": steady.seeds,
    "steady-scaling": steady.scaling,
    "shop-kernel": shop.against_simpy,
    "shop-seeds": shop.seeds,
    "shop-large": shop.large,
    "shop-taillard": shop.taillard,
    "shop-energy": shop.energy_experiment,
    "line-kernel": line.against_simpy,
    "line-seeds": line.seeds,
    "pareto-fronts": line.known_fronts,
    "pareto-design": line.design,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; by default all")
names = parser.parse_args().names or list(BENCHMARKS)
if unknown := set(names) - set(BENCHMARKS):
    parser.error(f"no benchmark {', '.join(unknown)}")

print(f"{platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}")
for name in names:
    rows = BENCHMARKS[name]()
    header = next(rows)
    print(f"\n## {name}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
