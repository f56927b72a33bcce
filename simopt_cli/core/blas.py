"""Keeps the linear algebra libraries off the workers' cores."""

from contextlib import AbstractContextManager

from threadpoolctl import threadpool_limits


def one_blas_thread() -> AbstractContextManager[object]:
    """On small matrices, more threads only spin. They would also let the cores change results."""
    limits: AbstractContextManager[object] = threadpool_limits(1, user_api="blas")
    return limits
