"""Lanes, and where kernels are cached."""

import numpy as np
import pytest

from simopt_cli.core import compiled
from simopt_cli.core.clock import Clock, compiler
from simopt_cli.core.lanes import floor, largest, load, rows, store, total


def arithmetic(values, results):
    a, b = load(values, 0), load(values, 1)
    store(results, 0, (a + 1) * b - 2 / (b * b + 1))
    store(results, 1, floor(max(min(a, b), -0.5)))
    store(results, 2, (a < b) + 2 * (a >= 0) + 4 * (a <= a) + 8 * (a > a))
    store(results, 3, total(a))
    store(results, 4, largest(b))


@pytest.fixture
def cache_parents(monkeypatch):
    def use(*parents):
        monkeypatch.setattr(compiled, "_cache_parents", lambda: parents)
        compiled._cache_folder.cache_clear()

    yield use
    compiled._cache_folder.cache_clear()


@pytest.mark.parametrize("real", [np.float32, np.float64])
def test_lanes_compute_what_numpy_does_and_need_no_cache(real, cache_parents, write, tmp_path):
    cache_parents(tmp_path / write("a file, in which no folder can be made", "file"))
    values, results = rows(2, real=real), rows(5, real=float)
    values[:] = np.random.default_rng(0).normal(0, 2, values.shape)
    a, b = values
    compiled.kernel(arithmetic)(values, results)
    expected = [
        (a + 1) * b - 2 / (b * b + 1),
        np.floor(np.maximum(np.minimum(a, b), -0.5)),
        (a < b) + 2 * (a >= 0) + 4,
        a.sum(),
        b.max(),
    ]
    assert results == pytest.approx(np.array(np.broadcast_arrays(*expected)), abs=1e-5)


def test_a_kernel_compiles_once_and_off_the_clock(cache_parents, write, tmp_path, monkeypatch):
    cache_parents(tmp_path / write("", "file"), tmp_path / "cache")
    starts, clock, before = [], Clock(), compiler.seconds
    monkeypatch.setattr(compiler, "on_start", lambda: starts.append(clock.seconds))
    for _ in range(2):
        compiled.kernel(arithmetic)(rows(2, real=float), rows(5, real=float))
    assert len(starts) == 1
    assert compiler.seconds > before
    assert list((tmp_path / "cache").rglob("*.nbi"))


def test_a_clock_leaves_out_compiling(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    clock = Clock()
    for step in (compiler.start, compiler.start, compiler.stop, compiler.stop, lambda: None):
        now[0] += 1
        step()
    assert clock.seconds == pytest.approx(2)
