"""Annealing on the soft makespan, for large shops with many machines."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Interval

from jss_deap.encodings.plan import build_schedule
from jss_deap.engine.context import Context
from jss_deap.kernels.graph import new_graph
from jss_deap.kernels.random import new_stream
from jss_deap.kernels.search.soft_annealing import (
    BACKWARD,
    MAX_OVERTAKEN,
    NOISE_STARTS,
    SoftAnnealing,
    anneal_softly,
    sum_of_paths,
)
from jss_deap.kernels.search.state import new_counters
from jss_deap.model.arrays import ShopArrays
from jss_deap.model.schedule import Schedule
from jss_deap.operators.local_search.batches import Patience, Steps, step_limit
from jss_deap.operators.local_search.cooling import staged_batches
from jss_deap.operators.local_search.runs import KernelRun
from jss_deap.operators.local_search.ticks import goal_for
from jss_deap.registry.decorators import local_search
from jss_deap.registry.parameters import ENDLESS
from jss_deap.registry.ranges import SearchRange

_LAST_SOFTNESS = 0.2  # as a share of the first
_LAST_TEMPERATURE = 0.14  # as a share of the first
# A large shop gets few steps, in which it settles only if the end is colder.
_LARGE, _LAST_TEMPERATURE_IF_LARGE = 2000, 0.05
_CRITICAL_SHARES = 7  # of one machine at work; see `SoftAnnealing.critical_share`
_LARGEST_EXPONENT = 600  # a double holds exp(709), and exp(-708)
_FIRST_MARGIN = 2  # on the least softness, in the first stage
_STEPS_FACTOR = 0.1  # a step visits every operation twice
# Each stage begins by weighing all paths anew, which takes as long as a step.
_STAGE_STEPS = 10
_STEP_SECONDS = 1e-7  # for each operation, roughly


@local_search("soft-annealing", objectives=["makespan"], plain=True)
def soft_annealing(
    schedule: Schedule,
    *,
    context: Context,
    steps: Steps = None,
    patience: Patience = None,
    temperature: Annotated[
        float,
        Interval(ge=0, le=1e6),
        SearchRange(1, 30, log=True),
        "at the start, in mean durations over the number of machines at work",
    ] = 7.0,
    softness: Annotated[
        float,
        Interval(ge=0, le=1e6),
        SearchRange(0.2, 4, log=True),
        "at the start, in mean durations",
    ] = 0.8,
) -> Schedule:
    """Annealing on a soft maximum of all paths' lengths, which gives each move a constant cost.

    It suits shops with many machines, where many paths are nearly critical at once. It melts the
    start, so it needs enough steps to cool again.

    Parameters
    ----------
    schedule
        The schedule to start from. Its shop must be plain.
    context
        The run's objectives, budget and random numbers.
    steps
        The most steps, each of which offers every operation a move forwards and one backwards. By
        default the search uses the task's share of time or, if it has none, 2 steps for each
        operation, from 50 to 2,000.
    patience
        The most steps without a new best; None for no limit.
    temperature
        The first temperature. Each of the machines that work at once holds a share of the critical
        paths, so the unit is the mean duration over their number. It falls linearly.
    softness
        A path that is shorter by this much counts for 1 / e as much. It falls geometrically to a
        fifth, but never below a 1,200th of the makespan.

    Returns
    -------
    Schedule
        The schedule with the shortest makespan found, which is never longer than the start's.
    """
    shop = schedule.instance.arrays
    mean_duration = max(float(schedule._work.mean()), 1e-9)
    hottest = temperature * mean_duration / _at_work(shop)
    last = _LAST_TEMPERATURE_IF_LARGE if len(schedule) > _LARGE else _LAST_TEMPERATURE
    run = _SoftRun(schedule, context, patience)
    stage = None
    steps = step_limit(context, steps, _STEPS_FACTOR)
    stage_seconds = _STAGE_STEPS * _STEP_SECONDS * max(len(schedule), _LARGE)
    for size, progress in staged_batches(context, steps, _STAGE_STEPS, stage_seconds):
        if progress != stage and not run.soften(
            softness * mean_duration * _LAST_SOFTNESS**progress
        ):
            break
        stage = progress
        cooled = hottest * (1 - (1 - last) * progress)
        if not anneal_softly(shop, run.search, cooled / run.softness, size):
            break
        run.report_progress()
    return run.finish()


def _at_work(shop: ShopArrays) -> int:
    """Return how many machines can work at once."""
    return min(len(shop.job_start) - 1, len(shop.machine_options))


class _SoftRun(KernelRun):
    """One search. `search` is the state to pass to its kernel, once it has been softened."""

    def __init__(self, start: Schedule, context: Context, patience: int | None) -> None:
        shop = start.instance.arrays
        count = len(start)
        graph = new_graph(shop, start.order, start.machines)
        machines = len(shop.machine_options)
        paths = np.ones((2, count + 1))
        most_draws = (MAX_OVERTAKEN + 1) * int(np.diff(shop.option_start).max())
        self.search = SoftAnnealing(
            job_arcs=np.array([graph.job_prev, graph.job_next]),
            machine_arcs=np.array([graph.machine_prev, graph.machine_next]),
            paths=paths,
            path_bits=paths.view(np.int64),
            option_weight=np.ones(len(shop.option_machine)),
            option=graph.option,
            machine=graph.machine,
            weight=np.ones(count + 1),
            order=graph.order,
            last=np.full(machines, count, np.uint32),
            upcoming=np.full(machines, count, np.uint32),
            is_placed=np.ones(count + 1, np.bool_),
            log=np.zeros((MAX_OVERTAKEN + 1) * count, np.uint32),
            entry=np.zeros(count, np.uint32),
            counts=np.zeros(count // 2 + 1, np.uint32),
            ready=np.zeros(len(shop.job_start) - 1 + machines, np.int64),
            noise=context.rng.gumbel(size=NOISE_STARTS + most_draws),
            stream=new_stream(context.rng),
            counters=new_counters(int(start._ends.max())),
            best_order=start.order.astype(np.int32),
            best_machines=start.machines.astype(np.int32),
            goal=goal_for(context, "makespan"),
            patience=patience or ENDLESS,
            critical_share=min(_CRITICAL_SHARES / _at_work(shop), 1.0),
        )
        self.softness = 0.0
        self._soft_makespan = float(start._ends.max())
        super().__init__(start, context, self.search.counters)

    def soften(self, softness: float) -> bool:
        """Weigh the operations for another softness. Return False if the search is over."""
        search = self.search
        shop = self._best.instance.arrays
        if self.softness:
            self._soft_makespan += self.softness * math.log(sum_of_paths(shop, search, BACKWARD))
        longest = shop.option_duration[search.option[:-1]].max()
        least = max(self._soft_makespan / 2, longest, 1) / _LARGEST_EXPONENT
        if not self.softness:
            # The soft makespan is not yet known. It exceeds the makespan, by more in a longer shop.
            least *= _FIRST_MARGIN
        self.softness = max(softness, least)
        with np.errstate(over="ignore"):  # an option of infinite weight is never taken
            np.exp(shop.option_duration / self.softness, out=search.option_weight)
        search.weight[:-1] = search.option_weight[search.option[:-1]]
        # Heads and tails each begin at the square root of 1 / Z, which doubles their range.
        search.paths[:, -1] = math.exp(-self._soft_makespan / self.softness / 2)
        return anneal_softly(shop, search, 0.0, 0)

    def _build_best(self) -> Schedule:
        search = self.search
        return build_schedule(self._best.instance, search.best_order, search.best_machines)
