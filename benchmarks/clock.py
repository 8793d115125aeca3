"""Timing that a busy machine disturbs as little as possible."""

import contextlib
import os
import statistics
import time
from collections.abc import Callable, Iterator


def seconds(
    *jobs: Callable[[], object], repeats: int = 7, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """The median time of each job, after one call to compile it. They take turns, so a busy moment slows them all.

    The time is this process's CPU time, unless another `clock` is given.
    """
    for job in jobs:
        job()
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, taken in zip(jobs, times, strict=True):
            began = clock()
            job()
            taken.append(clock() - began)
    return [statistics.median(taken) for taken in times]


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    """Keep this process on one core, where the system allows that."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
