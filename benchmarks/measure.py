"""Timing and memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import yaml

# A header, then the rows.
Rows: TypeAlias = Iterator[tuple[str, ...]]


def fastest(tasks: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Each task's best time. They take turns, so that a busy spell hits all alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for k, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[k] = min(best[k], time.perf_counter() - start)
    return best


class Run(NamedTuple):
    result: dict[str, Any]
    seconds: float
    megabytes: float


def simopt(*arguments: object) -> Run:
    """Run the command in a process of its own. Peak memory needs a Unix."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "simopt_cli", *map(str, arguments), "-q", "--out", out]
        start = time.perf_counter()
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        _, _, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(json.loads(Path(out, "result.json").read_bytes()), seconds, megabytes)


@contextmanager
def model_file(data: dict[str, Any]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.yaml")
        path.write_text(yaml.safe_dump(data, sort_keys=False))
        yield path
