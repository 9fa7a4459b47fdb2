"""Wang and Li, "Improved Cultural Algorithms for Job Shop Scheduling Problem"."""

from typing import Annotated

from annotated_types import Ge, Interval
from deap.algorithms import varAnd
from deap.base import Toolbox

import jss_deap as jd

from . import beliefs, variation  # noqa: F401

__all__: list[str] = []

_GENERATIONS = 5000
_Rate = Interval(ge=0, le=1)


@jd.method(
    "cga",
    encoding="job-repetition",
    use={
        "population": jd.Preset("mixture", shares={"spt": 1, "mwkr": 1, "lwkr": 1, "random": 7}),
        "decode": "active",
        "select": "belief",
        "mate": "two-point",
        "mutate": "neighbour-search",
        "improve": "none",
        "replace": jd.Preset("generational", elite=0),
    },
    stops_itself=True,
)
def cga(
    toolbox: Toolbox,
    run: jd.Run,
    *,
    population: Annotated[int, Ge(2), "members"] = 20,
    crossover_rate: Annotated[float, _Rate, "the chance that a pair is crossed"] = 0.7,
    mutation_rate: Annotated[float, _Rate, "the chance that a child is mutated"] = 0.1,
    patience: Annotated[int | None, Ge(1), "generations without a new best; none: no limit"] = 2500,
) -> None:
    """A cultural genetic algorithm: beliefs about good chromosomes steer selection and mutation."""
    last = _GENERATIONS if run.budget.generations is None else run.budget.generations
    members = run.improve_all(toolbox.population(n=population))
    best, stale = run.best_value, 0
    while run.budget.generation < last and stale != patience and run.next_generation(members):
        subpopulation = toolbox.select(members, k=population)
        children = varAnd(subpopulation, toolbox, crossover_rate, mutation_rate)
        members = toolbox.replace(members, run.improve_new(children))
        best, stale = run.best_value, 0 if run.best_value < best else stale + 1
