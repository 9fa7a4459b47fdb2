"""The default method: tabu search, path relinking and a population that is kept diverse."""

import math
from typing import Annotated

from annotated_types import Ge
from deap.base import Toolbox
from deap.tools import selBest

import jss_deap as jd

from .effort import SUMS, plan_effort
from .starts import varied  # noqa: F401 (importing it registers the operator)

__all__: list[str] = []

_RELAXED_SHARE = 0.25  # of a search's budget, for one that is blind to the user's rules


@jd.operator("mate", "jobs-or-path", needs="order", objectives=SUMS)
def jobs_or_path(
    first: jd.Individual, second: jd.Individual, *, context: jd.Context
) -> tuple[jd.Individual, jd.Individual]:
    """`jox` or `path-relinking`, by the toss of a coin.

    Under a sum over jobs, much depends on which jobs go first. A local search changes that slowly,
    and so does path relinking, while `jox` takes whole jobs from each parent.

    Parameters
    ----------
    first, second
        The parents. They are changed in place.
    context
        The run's context.

    Returns
    -------
    tuple of Individual
        `first` and `second`, which are now the children.
    """
    crossover = "jox" if context.rng.random() < 0.5 else "path-relinking"
    return context.bind("mate", crossover)(first, second)


@jd.method(
    "memetic",
    use={
        "population": "tailored",
        "select": "shuffle",
        "mate": ["jobs-or-path", "path-relinking"],
        "mutate": "shake",
        "replace": "diversity",
        "improve_wide": ["soft-annealing", "none"],
        "improve_relaxed": ["pool-annealing", "n7-tabu", "tardiness-tabu", "list-annealing"],
    },
)
def memetic(
    toolbox: Toolbox,
    run: jd.Run,
    *,
    population: Annotated[
        int | None,
        Ge(1),
        jd.SearchRange(2, 48, log=True),
        "members; by default from the budget and size",
    ] = None,
) -> None:
    """Tabu search from the midpoints between good schedules that are kept apart.

    In each generation the members stand in a random ring, and each mates with its neighbour. Every
    child is improved by local search. The survivors are the best that keep a minimum distance from
    each other, which falls to zero as the budget is spent.

    In a plain shop of long jobs whose work does not flow one way, a time limit that allows it
    also gives each start one long search by the slot `improve_wide`. Its result competes with the
    first members. In a large shop with many machines, such a search takes most of the time.

    In a user's own problem the local search is `annealing`, which scores each neighbour by their
    decoder and constraints. It is slow, so half of the starts are first improved without those,
    by the faster search in the slot `improve_relaxed`.

    Parameters
    ----------
    toolbox
        The run's operators.
    run
        The run: its shop, budget and threads.
    population
        The number of members. By default it grows with the time limit and falls with the shop's
        size; under a generation budget it is 8, and fewer if there are few evaluations.
    """
    size, seconds, spare, evaluations, wide_seconds, rival_seconds = plan_effort(run, population)
    starts = toolbox.population(n=size + spare)
    if spare:
        starts = selBest(run.evaluate_all(starts), size)
    if wide_seconds:
        starts = run.improve_all(starts, wide_seconds, slot="improve_wide")
    if run.context.own_problem and run.operators["improve"] == "annealing":
        briefly = seconds and seconds * _RELAXED_SHARE
        few = evaluations and math.ceil(evaluations * _RELAXED_SHARE)
        starts[::2] = run.improve_all(starts[::2], briefly, evaluations=few, slot="improve_relaxed")
    members = run.improve_all(starts, seconds, evaluations=evaluations)
    if rival_seconds:
        rivals = run.improve_all(starts, rival_seconds, slot="improve_wide")
        members = toolbox.replace(members, run.improve_all(rivals, seconds))
    while run.next_generation(members):
        parents = toolbox.select(members, k=size)
        children = [
            _child(toolbox, parents[index - 1], parent) for index, parent in enumerate(parents)
        ]
        improved = run.improve_all(children, seconds, evaluations=evaluations)
        members = toolbox.replace(members, improved)


def _child(toolbox: Toolbox, first: jd.Individual, second: jd.Individual) -> jd.Individual:
    child, _ = toolbox.mate(toolbox.clone(first), toolbox.clone(second))
    mutant: jd.Individual = toolbox.mutate(child)[0]
    return mutant
