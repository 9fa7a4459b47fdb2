"""The two belief spaces, and the selection that they revise."""

from copy import copy
from functools import partial
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge
from deap import tools

import jss_deap as jd


class Beliefs:
    """The good chromosomes seen so far, the best first: both of the paper's belief spaces."""

    def __init__(self, context: jd.Context) -> None:
        with context.budget.paused():
            from sklearn.neighbors import BallTree

        self.good: list[jd.Individual] = []
        self.selections = 0
        self._new_index = partial(BallTree, metric="hamming")
        self._index: Any = None

    def accept(self, population: list[jd.Individual], size: int) -> None:
        """Keep the best distinct chromosomes of those believed in and the population."""
        distinct = {
            each.tobytes(): each
            for each in reversed(tools.selBest([*population, *self.good], len(population) + size))
        }
        good = tools.selBest(list(reversed(distinct.values())), size)
        if good != self.good:
            self.good = list(map(copy, good))
            self._index = self._new_index(np.array(self.good, float))

    def nearest(self, probes: list[jd.Individual], count: int) -> list[jd.Individual]:
        """Return the good chromosomes that share the most genes with any of the probes."""
        distances, found = self._index.query(np.array(probes, float), min(count, len(self.good)))
        by_similarity = found.ravel()[distances.ravel().argsort(kind="stable")]
        return [self.good[index] for index in dict.fromkeys(by_similarity.tolist())][:count]


def best_believed(context: jd.Context) -> jd.Individual | None:
    """Return the best-chromosome belief, if a belief selection has formed one."""
    return context.state[Beliefs].good[0] if Beliefs in context.state else None


@jd.operator("select", "belief")
def belief(
    individuals: list[jd.Individual],
    k: int,
    *,
    context: jd.Context,
    tournament: Annotated[int, Ge(1), "entrants in each tournament"] = 2,
    probes: Annotated[int, Ge(1), "good winners whose neighbours are sought"] = 3,
    neighbours: Annotated[int, Ge(0), "believed chromosomes that replace the worst winners"] = 2,
    size: Annotated[int, Ge(1), "chromosomes in the belief space"] = 10,
    interval: Annotated[int, Ge(1), "selections between updates of the belief space"] = 5,
) -> list[jd.Individual]:
    """Tournaments; then the believed chromosomes nearest to the best winners replace the worst."""
    if Beliefs not in context.state:
        context.state[Beliefs] = Beliefs(context)
    beliefs = context.state[Beliefs]
    if beliefs.selections % interval == 0:
        beliefs.accept(individuals, size)
    beliefs.selections += 1

    winners: list[jd.Individual] = tools.selTournament(individuals, k, tournament)
    if winners and neighbours:
        worst_first = sorted(range(k), key=lambda place: winners[place].fitness.wvalues)
        similar = beliefs.nearest([winners[place] for place in worst_first[-probes:]], neighbours)
        for place, believed in zip(worst_first, similar, strict=False):
            winners[place] = copy(believed)
    return winners
