"""Mahmoud, Osman, Zean El-Deen and Abd Al-azeem, "A Hybrid Evolutionary Algorithm for Solving
Flexible Job Shop Scheduling Problem".
"""

from typing import Annotated

from annotated_types import Ge
from deap.base import Toolbox

import jss_deap as jd

from . import operators  # noqa: F401
from .matrix import matrix

__all__: list[str] = []

_GENERATIONS = 10
_LARGEST_MATRIX = 300  # operations; more would be of no use to read


@jd.method(
    "spt-ga-tabu",
    encoding="parallel-jobs",
    use={
        "population": "fastest-machine",
        "select": "fittest",
        "mate": jd.Preset("row", redraw_order=True),
        "mutate": jd.Preset("load-balancing", redraw_order=True),
        "replace": "fittest",
        "improve": "machine-sweep",
        "improve_again": jd.Preset("machine-sweep", accept_equal=True),
    },
    stops_itself=True,
)
def spt_ga_tabu(
    toolbox: Toolbox,
    run: jd.Run,
    *,
    initial: Annotated[int, Ge(2), "solutions made by the first stage"] = 50,
    population: Annotated[int, Ge(2), "members of the genetic algorithm"] = 10,
    multi_start: Annotated[int, Ge(0), "further tabu searches, which accept equal moves"] = 3,
) -> None:
    """Three stages on the machines: the shortest processing time, a GA, then tabu search."""
    stages = run.details["stages"] = {}

    def finish(stage: str, best: jd.Individual) -> None:
        stages[stage] = best.fitness.values[0]
        if len(run.instance.operations) <= _LARGEST_MATRIX:
            run.details["matrix"] = matrix(toolbox.decode(best), run.context.read(best).order)

    members = toolbox.select(run.evaluate_all(toolbox.population(n=initial)), k=population)
    finish("spt", _best(members))

    for _ in range(_GENERATIONS if run.budget.generations is None else run.budget.generations):
        if not run.next_generation(members):
            return
        children = list(toolbox.mate(*map(toolbox.clone, toolbox.select(members, k=2))))
        anyone = [*members, *children][run.context.rng.integers(len(members) + len(children))]
        children += toolbox.mutate(toolbox.clone(anyone))
        members = toolbox.replace(members, run.evaluate_all(children))
    finish("ga", best := _best(members))

    (best,) = toolbox.improve(best)
    finish("tabu", best)
    for _ in range(multi_start):
        (best,) = toolbox.improve_again(best)
    finish("multi-start", best)


def _best(members: list[jd.Individual]) -> jd.Individual:
    return max(members, key=lambda member: member.fitness.wvalues)
