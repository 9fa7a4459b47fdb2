"""Descent and simulated annealing, for any objective.

On the makespan they make compiled moves along critical paths. Any other objective is known only by
its values, so there they try random shifts and changes of machine, and evaluate each.
"""

import math
from collections.abc import Iterator
from typing import Annotated

from annotated_types import Interval

from jss_deap.kernels.annealing import anneal
from jss_deap.model import objectives
from jss_deap.model.schedule import Schedule
from jss_deap.operators.mutation import shaken
from jss_deap.operators.slices import Patience, Steps, Walk, slices, step_limit
from jss_deap.registry.decorators import local_search
from jss_deap.registry.parameters import ENDLESS
from jss_deap.runtime.context import Context

_STAGES = 64  # the temperature falls in stages, so that slices of any length give one result


@local_search("descent")
def descent(
    schedule: Schedule, *, context: Context, steps: Steps = None, patience: Patience = 200
) -> Schedule:
    """Make random moves that leave the value no worse."""
    return _walk(schedule, context, _cooling(context, steps, 0, 1), patience)


@local_search("annealing")
def annealing(
    schedule: Schedule,
    *,
    context: Context,
    steps: Steps = None,
    patience: Patience = None,
    temperature: Annotated[float, Interval(ge=0, le=1e6), "at the start, in typical rises"] = 0.3,
    cooling: Annotated[float, Interval(gt=0, le=1), "the last temperature over the first"] = 0.1,
) -> Schedule:
    """Simulated annealing, with geometric cooling."""
    return _walk(schedule, context, _cooling(context, steps, temperature, cooling), patience)


_Cooling = Iterator[tuple[int, float]]


def _cooling(context: Context, steps: int | None, first: float, fall: float) -> _Cooling:
    """Yield slices with their temperatures. Stages divide the steps, or else the time."""
    budget, total = context.budget, step_limit(context, steps)
    for stage in range(_STAGES):
        length = total * (stage + 1) // _STAGES - total * stage // _STAGES
        seconds_after = budget.remaining * (1 - 1 / (_STAGES - stage)) if total == ENDLESS else 0
        for size in slices(context, length, seconds_after) if length else ():
            yield size, first * fall ** (stage / (_STAGES - 1))


def _walk(start: Schedule, context: Context, cooling: _Cooling, patience: int | None) -> Schedule:
    if context.objectives[0].function is not objectives.makespan:
        return _walk_by_values(start, context, cooling, patience or ENDLESS)
    walk, typical_rise = Walk(start, context, "n7", patience), float(start.durations.mean())
    for size, temperature in cooling:
        unfinished = anneal(start.instance.arrays, walk.search, temperature * typical_rise, size)
        walk.report()
        if not unfinished:
            break
    return walk.best()


def _walk_by_values(
    start: Schedule, context: Context, cooling: _Cooling, patience: int
) -> Schedule:
    """Anneal on the first objective. The typical rise is the mean of those seen so far."""
    goal = -math.inf if context.budget.goal is None else context.budget.goal
    best = current = start
    least = value = context.objectives[0](start)
    rises, risen, stale = 0, 0.0, 0
    for temperature in (heat for size, heat in cooling for _ in range(size)):
        if stale >= patience or least <= goal or context.budget.spent:
            break
        trial = shaken(current, context, 1)
        trial_value, stale = context.evaluate(trial)[0], stale + 1
        if trial_value > value:
            rises, risen = rises + 1, risen + trial_value - value
        if trial_value - value <= temperature * risen / max(rises, 1) * context.rng.exponential():
            current, value = trial, trial_value
            context.count_moves()
        if value < least:
            best, least, stale = current, value, 0
    return best
