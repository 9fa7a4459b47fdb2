"""The operation order search, O²S."""

from typing import Annotated, Literal

from annotated_types import Interval

import jss_deap as jd


@jd.local_search("o2s")
def o2s(
    schedule: jd.Schedule,
    *,
    context: jd.Context,
    trials: Annotated[int, Interval(ge=1, le=10**6), "swaps to try"] = 10,
    decoder: Annotated[Literal["active", "semi-active"], "how a string is timed"] = "active",
) -> jd.Schedule:
    """Swap random places in the string of jobs, on the same machines; keep what is no worse."""
    instance, objective = context.instance, context.objectives[0]
    jobs, least = instance.arrays.job[schedule.order], objective(schedule)
    for one, other in (context.rng.random((trials, 2)) * len(jobs)).astype(int).tolist():
        if context.budget.spent:
            break
        swapped = jobs.copy()
        swapped[one], swapped[other] = jobs[other], jobs[one]
        order = jd.order_from_jobs(instance, swapped)
        trial = jd.build_schedule(instance, order, schedule.machines, decoder=decoder)
        if (value := objective(trial)) <= least:
            jobs, schedule, least = swapped, trial, value
            context.count_moves()
    return schedule
