"""Shares the rows of a compiled loop among threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

_BLOCK_ROWS = 2048

Result = TypeVar("Result")


def thread_count() -> int:
    """Numba's count, or ``OMP_NUM_THREADS`` if that is less, as Snakemake sets it."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return (
        min(numba.get_num_threads(), int(limit) or 1)
        if limit.isdecimal()
        else numba.get_num_threads()
    )


def over_rows(work: Callable[[int, int], Result], n_rows: int) -> list[Result]:
    """Call ``work(first, past)``, which must release the GIL, so that it covers all rows."""
    if n_rows <= _BLOCK_ROWS or (count := thread_count()) == 1:
        return [work(0, n_rows)]
    with ThreadPoolExecutor(count) as pool:
        firsts = range(0, n_rows, _BLOCK_ROWS)
        return list(pool.map(lambda first: work(first, min(first + _BLOCK_ROWS, n_rows)), firsts))
