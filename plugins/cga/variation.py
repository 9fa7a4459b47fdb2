"""The two-point crossover and the neighbour-search mutation, both on strings of jobs."""

from itertools import permutations
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

import jss_deap as jd

from .beliefs import best_believed

_Ints = NDArray[Any]


@jd.operator("mate", "two-point", needs="order")
def two_point(
    first: jd.Individual, second: jd.Individual, *, context: jd.Context
) -> tuple[jd.Individual, jd.Individual]:
    """A substring of one parent takes the same place in the other, which drops those operations."""
    a, b = context.read(first), context.read(second)
    low, high = sorted((context.rng.random(2) * len(a.order)).astype(int).tolist())
    for child, donor, receiver in ((first, a, b), (second, b, a)):
        jobs = implant(context.instance, donor.order, receiver.order, low, high + 1)
        context.write(child, jd.order_from_jobs(context.instance, jobs), receiver.machines)
    return first, second


def implant(instance: jd.Instance, donor: _Ints, receiver: _Ints, begin: int, end: int) -> _Ints:
    """Return the jobs of the receiver's order with the donor's `begin` to `end` in that place."""
    stays = np.ones(len(donor), bool)
    stays[donor[begin:end]] = False
    rest = receiver[stays.take(receiver)]
    return instance.arrays.job.take(np.concatenate([rest[:begin], donor[begin:end], rest[begin:]]))


@jd.operator("mutate", "neighbour-search", needs="order")
def neighbour_search(
    individual: jd.Individual,
    *,
    context: jd.Context,
    may_stay: Annotated[bool, "the present arrangement competes too, and loses ties"] = False,
) -> tuple[jd.Individual]:
    """Try every arrangement of three genes, where the individual differs from the best believed."""
    job_of, (order, machines) = context.instance.arrays.job, context.read(individual)
    jobs, best = job_of[order], best_believed(context) or individual
    differing = context.rng.permutation(np.flatnonzero(jobs != job_of[context.read(best).order]))

    if len(differing) == 2:
        jobs[differing] = jobs[differing[::-1]]
    else:
        places = differing if len(differing) else context.rng.permutation(len(jobs))[:3]
        for three in places[: len(places) // 3 * 3].reshape(-1, 3):
            present, *others = dict.fromkeys(permutations(jobs[three].tolist()))
            if others and not context.budget.spent:
                arrangements = [*others, present] if may_stay else others
                strings = jobs[None].repeat(len(arrangements), axis=0)
                strings[:, three] = arrangements
                values = context.evaluate_many(strings, machines)
                jobs = strings[values.index(min(values))]
    context.write(individual, jd.order_from_jobs(context.instance, jobs), machines)
    return (individual,)
