"""Moraglio, ten Eikelder and Tadei, "Genetic Local Search for Job Shop Scheduling Problem"."""

from typing import Annotated

from annotated_types import Ge, Interval
from deap.base import Toolbox

import jss_deap as jd

from . import tabu  # noqa: F401
from .effort import EFFORT, table_2

__all__: list[str] = []


@jd.method(
    "gts",
    encoding="operation-permutation",
    use={
        "population": "random",
        "select": jd.Preset("rank", pressure=0.1),
        "mate": "msx",
        "mutate": "none",
        "improve": "fifo-tabu",
        "replace": "truncation",
    },
    stops_itself=True,
)
def gts(
    toolbox: Toolbox,
    run: jd.Run,
    *,
    effort: Annotated[float, Interval(gt=0, le=1e9), "a multiplier on the paper's effort"] = 1.0,
    population: Annotated[int | None, Ge(2), "members; by default from the size and effort"] = None,
    patience: Annotated[
        int | None, Ge(1), "children without a new best; by default likewise"
    ] = None,
) -> None:
    """Genetic tabu search: every individual is the outcome of a tabu search."""
    run.context.state[EFFORT] = effort
    table = table_2(run.context)
    size, patience = population or table.population, patience or table.ga_patience
    run.details["population"] = size

    members = run.improve_all(toolbox.population(n=size))
    best, stale = run.best_value, 0
    while stale < patience and run.next_generation(members):
        children = run.improve_all(_breed(toolbox, members, generation_gap=size // 2))
        members = toolbox.replace(members, children)
        best, stale = run.best_value, 0 if run.best_value < best else stale + len(children)


def _breed(
    toolbox: Toolbox, members: list[jd.Individual], generation_gap: int
) -> list[jd.Individual]:
    parents = list(
        map(toolbox.clone, toolbox.select(members, k=generation_gap + generation_gap % 2))
    )
    children = [
        child for twins in map(toolbox.mate, parents[::2], parents[1::2]) for child in twins
    ]
    return [toolbox.mutate(child)[0] for child in children[:generation_gap]]
