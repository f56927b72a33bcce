"""Names for the array types in use, and memory that suits vector instructions."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Seeds: TypeAlias = NDArray[np.uint64]
# Of a structured type. Kernels read the fields of an element as attributes.
Records: TypeAlias = NDArray[Any]

# Single or double precision, as the caller chose. Kernels compile once for each.
Reals: TypeAlias = NDArray[Any]


def aligned(shape: tuple[int, ...], real: DTypeLike) -> Reals:
    """Zeros on cache lines of their own: no vector straddles two, and no thread shares one."""
    size = math.prod(shape) * np.dtype(real).itemsize
    memory = np.zeros(size + 256, np.uint8)
    start = -memory.ctypes.data % 128
    return memory[start : start + size].view(real).reshape(shape)


def record(indices: str = "", ints: str = "", floats: str = "") -> np.dtype[np.void]:
    """A structured type, from the names of its fields."""
    kinds = (("i8", ints), ("f8", floats), ("u4", indices))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)
