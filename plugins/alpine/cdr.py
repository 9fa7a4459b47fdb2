"""The start from composite dispatching rules."""

import numpy as np

import jss_deap as jd

_FIFO, _SPT, _LPT, _RANDOM = range(4)


@jd.operator("population", "cdr")
def cdr(n: int, *, context: jd.Context) -> list[jd.Individual]:
    """Take operations by FIFO, SPT, LPT or a random one of those; each goes where it ends first."""
    return context.populate(n, lambda: _dispatch(context, int(context.rng.integers(4))))


def _dispatch(context: jd.Context, rule: int) -> jd.Individual:
    shop, rng = context.instance.arrays, context.rng
    shortest = np.minimum.reduceat(shop.option_duration, shop.option_start[:-1])
    upcoming, free = shop.job_start[:-1].copy(), np.zeros(len(shop.machine_options), np.int64)
    # A row of job priorities for each rule, the least first. Fractions break ties at random.
    priorities = np.stack([0 * upcoming, shortest[upcoming], -shortest[upcoming]]) + rng.random(
        len(upcoming)
    )
    rules = rng.integers(3, size=len(shop.job)) if rule == _RANDOM else np.full(len(shop.job), rule)
    order, machines = np.empty_like(shop.job), np.empty_like(shop.job)
    for turn, applied in enumerate(rules):
        job = priorities[applied].argmin()
        order[turn] = operation = upcoming[job]
        options = slice(*shop.option_start[operation : operation + 2])
        eligible = shop.option_machine[options]
        ends = (
            np.maximum(free[eligible], int(priorities[_FIFO, job])) + shop.option_duration[options]
        )
        chosen = (ends + rng.random(len(ends))).argmin()
        machines[operation], free[eligible[chosen]] = eligible[chosen], ends[chosen]
        upcoming[job] += 1
        if upcoming[job] == shop.job_start[job + 1]:
            priorities[:, job] = np.inf
        else:
            work = shortest[upcoming[job]]
            priorities[:, job] = np.array([ends[chosen], work, -work]) + rng.random() / 2
    return context.create(order, machines)
