"""Timing and memory."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import yaml

from simopt_cli.core.arrays import Floats

# A header, then the rows.
Rows: TypeAlias = Iterator[tuple[str, ...]]

COLUMNS = ("Status", "Cost", "Lowest probability", "Seconds", "Peak memory")

# A child inherits its parent's peak memory, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timings(tasks: Sequence[Callable[[], object]], rounds: int) -> Floats:
    """Seconds by task and round. Tasks take turns, so that a busy spell hits all alike."""
    seconds = np.zeros((len(tasks), rounds + 1))
    for turn in range(rounds + 1):
        for k, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            seconds[k, turn] = time.perf_counter() - start
    return seconds[:, 1:]  # The first round warms up.


def ratio(slower: Floats, faster: Floats) -> float:
    """The median over the rounds."""
    return float(np.median(slower / faster))


class Run(NamedTuple):
    result: dict[str, Any]
    seconds: float
    megabytes: float

    @property
    def cells(self) -> tuple[str, ...]:
        """Under `COLUMNS`."""
        constraints = self.result["constraints"].values()
        lowest = min((own.get("probability", 1) for own in constraints), default=1)
        cost = self.result["metrics"]["cost"]["mean"]
        figures = f"{cost:,.6g}", f"{lowest:.4f}", f"{self.seconds:.1f}", f"{self.megabytes:.0f} MB"
        return self.result["status"], *figures


def simopt(*arguments: object) -> Run:
    """Run the command in a process of its own. Peak memory needs a Unix."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "simopt_cli", *map(str, arguments), "-q", "--out", out]
        report = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command], text=True)
        seconds, peak = map(float, report.split())
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(json.loads(Path(out, "result.json").read_bytes()), seconds, megabytes)


@contextmanager
def model_file(data: dict[str, Any]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.yaml")
        path.write_text(yaml.safe_dump(data, sort_keys=False))
        yield path
