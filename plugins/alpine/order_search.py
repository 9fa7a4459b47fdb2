"""The operation order search, O²S."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Interval

import jss_deap as jd


@jd.local_search("o2s")
def o2s(
    schedule: jd.Schedule,
    *,
    context: jd.Context,
    rounds: Annotated[int, Ge(1), "times that swaps are tried and the best is made"] = 3,
    trials: Annotated[int, Interval(ge=1, le=1000), "swaps to try in each round"] = 30,
    decoder: Annotated[Literal["active", "semi-active"], "how a string is timed"] = "active",
) -> jd.Schedule:
    """Try random swaps in the string of jobs, on the same machines; keep the best if no worse."""
    instance, rows = context.instance, np.arange(trials)
    jobs, least = instance.arrays.job[schedule.order], context.objectives[0](schedule)
    start_value = least
    for _ in range(rounds):
        if context.budget.spent:
            break
        one, other = (context.rng.random((2, trials)) * len(jobs)).astype(int)
        strings = jobs[None].repeat(trials, axis=0)
        strings[rows, one], strings[rows, other] = jobs[other], jobs[one]
        values = context.evaluate_many(strings, schedule.machines, decoder)
        if (best := min(values))[0] <= least:
            jobs, least = strings[values.index(best)], best[0]
            context.count_moves()
    if least == start_value:
        return schedule
    order = jd.order_from_jobs(instance, jobs)
    return jd.build_schedule(instance, order, schedule.machines, decoder=decoder)
