"""Parallel work whose results do not depend on the threads.

Each task has a key, made of the number of the `map` call and the task's index in it. The key seeds
the task's generator and settles ties, so it never matters which thread ran what, or when.
"""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np

from jss_deap.runtime.randomness import restoring_numba, seed_numba


class Task:
    """One thread of control: the run itself, or one item of a `map`."""

    def __init__(self, seed: int, key: tuple[int, ...]) -> None:
        self.seed, self.key = seed, key
        self.maps = self.evaluations = 0

    @cached_property
    def rng(self) -> np.random.Generator:
        """The task's own generator."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=self.key))

    @property
    def moment(self) -> tuple[int, ...]:
        """A value that orders what tasks do as if they ran one after another."""
        return (*self.key, self.maps)


class Tasks:
    """Runs tasks on threads, and knows which one the calling thread is in."""

    def __init__(self, seed: int, threads: int) -> None:
        self.threads, self._root, self._local = threads, Task(seed, ()), threading.local()

    @property
    def current(self) -> Task:
        """The calling thread's task."""
        return getattr(self._local, "task", self._root)

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        """Return the function's value for each item, each computed as a task of its own."""
        parent, jobs = self.current, list(zip(*iterables, strict=False))
        call, parent.maps = parent.maps, parent.maps + 1

        def run(index: int) -> Any:
            self._local.task = task = Task(parent.seed, (*parent.key, call, index))
            seed_numba(hash((task.seed, task.key)))
            try:
                return function(*jobs[index])
            finally:
                self._local.task = parent

        if min(self.threads, len(jobs)) <= 1 or parent is not self._root:
            with restoring_numba():
                return [run(index) for index in range(len(jobs))]
        pool = ThreadPoolExecutor(self.threads, thread_name_prefix="jss-deap")
        try:
            return list(pool.map(run, range(len(jobs))))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C must not wait for a compiler

    def __reduce__(self) -> tuple[Any, ...]:
        # Each copy sent to another process gets a stream of its own.
        return Tasks, (int(self.current.rng.integers(2**63)), 1)
