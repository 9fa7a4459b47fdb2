"""The operation order search, O²S."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

import jss_deap as jd


@jd.local_search("o2s")
def o2s(
    schedule: jd.Schedule,
    *,
    context: jd.Context,
    trials: Annotated[int, Interval(ge=1, le=1000), "swaps to try"] = 20,
    decoder: Annotated[Literal["active", "semi-active"], "how a string is timed"] = "active",
) -> jd.Schedule:
    """Try random swaps in the string of jobs, on the same machines, and take the best."""
    instance, rows = context.instance, np.arange(trials)
    strings = instance.arrays.job[schedule.order][None].repeat(trials, axis=0)
    one, other = (context.rng.random((2, trials)) * len(schedule)).astype(int)
    strings[rows, one], strings[rows, other] = strings[rows, other], strings[rows, one]
    values = context.evaluate_many(strings, schedule.machines, decoder)
    if min(values)[0] >= context.objectives[0](schedule):
        return schedule
    context.count_moves()
    order = jd.order_from_jobs(instance, strings[values.index(min(values))])
    return jd.build_schedule(instance, order, schedule.machines, decoder=decoder)
