"""How kernels are compiled: without the GIL, cached on disk, and off the run's clock."""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from simopt_cli.core.clock import compiler

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
_CONCERNS_KERNELS = re.compile(rb"import numba|from numba|core\.compiled|Numba compiles")

# Without Numba's runtime there are no reference counts, which threads would contend for.
_ALWAYS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# With no NaN about, `min` and `max` are one instruction each.
_FINITE = frozenset({"contract", "nsz", "nnan"})
# Sums may be reordered, which they must be to vectorize, and NaN stays NaN.
_CAREFUL = frozenset({"reassoc"})


def kernel(function: _Function) -> _Function:
    """Compile a function for Python to call. It may not allocate: callers bring its arrays."""
    return _cached(function, _FINITE)


def inlined(function: _Function) -> _Function:
    """Compile a part of a kernel, which only other compiled code can call."""
    return _compile(function, _FINITE, forceinline=True, no_cpython_wrapper=True)


def careful_kernel(function: _Function) -> _Function:
    """A kernel whose numbers may be NaN."""
    return _cached(function, _CAREFUL)


def careful_inlined(function: _Function) -> _Function:
    return _compile(function, _CAREFUL, forceinline=True, no_cpython_wrapper=True)


def _compile(function: _Function, liberties: frozenset[str], **options: bool) -> _Function:
    return cast(_Function, numba.njit(fastmath=set(liberties), **_ALWAYS, **options)(function))


def _cached(function: _Function, liberties: frozenset[str]) -> _Function:
    folder = _cache_folder()
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return _compile(function, liberties, cache=folder is not None)
    finally:
        numba.config.CACHE_DIR = previous


@functools.cache
def _cache_folder() -> Path | None:
    """The first place that can be written, named after the kernels' source.

    Numba notices a change only in a kernel's own file, not in the kernels that it calls.
    """
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if _CONCERNS_KERNELS.search(text)))
    for parent in _cache_parents():
        folder = parent / f"kernels-{digest.hexdigest()[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_parents() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _PACKAGE / "__pycache__"
    for variable, below in (("XDG_CACHE_HOME", ""), ("LOCALAPPDATA", ""), ("HOME", ".cache")):
        if os.environ.get(variable):
            yield Path(os.environ[variable], below, "simopt")


class _PauseClocks(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        compiler.start()

    def on_end(self, _: object) -> None:
        compiler.stop()


event.register("numba:compile", _PauseClocks())
