"""Iterated local search for jss-deap: a method and the mutation that it kicks with."""

from typing import Annotated

from annotated_types import Ge

import jss_deap as jd


@jd.operator("mutate", "scramble", needs="order")
def scramble(individual, *, context, length: Annotated[int, Ge(2), "places to shuffle"] = 12):
    """Shuffle the jobs in a random stretch of the order."""
    order, machines = context.read(individual)
    jobs = context.instance.arrays.job[order]
    first = context.rng.integers(len(jobs))
    context.rng.shuffle(jobs[first : first + length])
    context.write(individual, jd.order_from_jobs(context.instance, jobs), machines)
    return (individual,)


@jd.method("restarts", use={"population": "mwkr", "mutate": "scramble", "replace": "truncation"})
def restarts(toolbox, run, *, kicks: Annotated[int, Ge(1), "tries in each generation"] = 4):
    """Kick the best schedule, improve it again, and keep the better."""
    best = run.improve_all(toolbox.population(n=1))
    while run.next_generation(best):
        kicked = [toolbox.mutate(toolbox.clone(best[0]))[0] for _ in range(kicks)]
        best = toolbox.replace(best, run.improve_all(kicked))
