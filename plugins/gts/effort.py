"""The paper's Table 2: the effort for each size of shop, which sets both stop rules."""

import math
from typing import NamedTuple

import jss_deap as jd

EFFORT = "gts effort"  # the key under which the method leaves its multiplier for the tabu search

# Up to so many operations: the product TS * GA, the ratio TS / GA, and the population.
_TABLE = (
    (150, 10_000, 10, 10),
    (250, 100_000, 10, 20),
    (400, 500_000, 10, 30),
    (math.inf, 1_000_000, 1, 50),
)


class Effort(NamedTuple):
    """Steps of the tabu search, and children of the GA, that may pass without a new best."""

    tabu_patience: int
    ga_patience: int
    population: int


def table_2(context: jd.Context) -> Effort:
    """Return the effort for this run's shop and multiplier."""
    operations, multiplier = len(context.instance.operations), context.state.get(EFFORT, 1)
    _, product, ratio, population = next(row for row in _TABLE if operations <= row[0])
    return Effort(
        tabu_patience=max(1, round(math.sqrt(multiplier * product * ratio))),
        ga_patience=max(1, round(math.sqrt(multiplier * product / ratio))),
        # Children go as population times generations, which the paper keeps equal.
        population=max(2, round(population * multiplier**0.25)),
    )
