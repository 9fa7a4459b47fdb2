"""How the budget is divided between the population's size and the length of each local search."""

import math
from typing import NamedTuple

import jss_deap as jd

_GENERATIONS = 30
_UNTIMED_POPULATION = 8


class Effort(NamedTuple):
    """The members, and the seconds for each local search (None: its own number of steps)."""

    population: int
    seconds: float | None


def plan_effort(run: jd.Run, population: int | None) -> Effort:
    """Divide a time limit evenly, so that no thread waits at the end of a generation."""
    time_limit = run.budget.time_limit
    if time_limit is None or run.budget.generations is not None:
        # Nothing here may depend on the clock or the threads, or the run could not be repeated.
        return Effort(population or _UNTIMED_POPULATION, None)
    if population is None:
        # A search needs steps in proportion to the operations, and each step costs as much again.
        supply = time_limit * run.threads * 1e6 / len(run.instance.operations) ** 2
        wanted = min(max(1.6 * math.sqrt(supply), 2), 32)
        population = run.threads * max(1, round(wanted / run.threads))
    rounds = math.ceil(population / run.threads)
    return Effort(population, time_limit / (_GENERATIONS * rounds))
