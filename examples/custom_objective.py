"""Minimise something of your own: how long jobs wait between their operations."""

import jss_deap as jd


@jd.objective("waiting", lower_bound=lambda instance: 0)
def waiting(schedule):
    """The time that jobs spend begun but not being worked on."""
    first_operations = schedule.instance.arrays.job_start[:-1]
    spans = schedule.completions - schedule.starts[first_operations]
    return spans.sum() - schedule.durations.sum()


shop = jd.read("ta01")
for objective in ("makespan", "waiting"):
    schedule = jd.solve(shop, objective=objective, time_limit=2, seed=1).schedule
    print(f"for {objective}: makespan {schedule.makespan}, waiting {waiting(schedule)}")
