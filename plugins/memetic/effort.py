"""How the budget is divided between the population's size and the length of each local search."""

import math
from typing import NamedTuple

import jss_deap as jd

from .shapes import LARGE, SMALL, flows_one_way, has_long_jobs, is_wide

SUMS = ("weighted_flow_time", "weighted_tardiness", "tardy_jobs", "total_setup")
_UNTIMED_POPULATION = 8
_SPARE_STARTS = 6
_STEPS_PER_OPERATION = 5  # the least that makes a search worth its evaluations

# The share of the time for `improve_wide`, and the least seconds for each operation at which one
# such search can cool. Ten microseconds are about a hundred sweeps to and fro.
_WIDE_SHARE, _LEAST_WIDE_SECONDS = 0.92, 1e-5  # where it is the main search
_RIVAL_SHARE, _LEAST_RIVAL_SECONDS = 0.15, 4e-5  # where it only makes rivals for the first members


class Effort(NamedTuple):
    """How a run spends its budget."""

    population: int
    seconds: float | None  # for each local search; None leaves it its own number of steps
    spare: int = 0  # further starts, of which the worst are dropped
    evaluations: int | None = None  # the most for each local search
    wide_seconds: float | None = None  # for a first search from each start, in a wide shop
    rival_seconds: float | None = None  # for such a search, if its result must win its place


class _Pace(NamedTuple):
    """What suits one kind of local search."""

    members: float  # for each square root of the searches that the time allows
    generations: int


_PLAIN = _Pace(members=1.6, generations=30)
_PACES = {
    "n7-tabu": _Pace(members=1.1, generations=30),
    "n5-tabu": _Pace(members=1.1, generations=30),
    "tardiness-tabu": _Pace(members=1.0, generations=60),
    "pool-annealing": _Pace(members=0.5, generations=30),
}


def plan_effort(run: jd.Run, population: int | None) -> Effort:
    """Divide a time limit evenly, so that no thread waits at the end of a generation."""
    time_limit = run.budget.time_limit
    if run.budget.evaluations is not None:
        return _by_evaluations(run, run.budget.evaluations, population)
    if time_limit is None or run.budget.is_repeatable:
        # Nothing here may depend on the clock or the threads, or the run could not be repeated.
        return Effort(population or _UNTIMED_POPULATION, None)
    is_textbook = not run.instance.features and run.context.objectives[0].name not in SUMS
    pace = _PLAIN if is_textbook else _PACES.get(run.operators["improve"])
    if pace is None or run.context.own_problem:
        return _few_long_searches(run, time_limit, population)
    operations = len(run.instance.operations)
    may_anneal = is_textbook and _may_anneal(run)
    if may_anneal and is_wide(run.instance) and time_limit >= _LEAST_WIDE_SECONDS * operations:
        population = population or run.threads
        turn = time_limit / math.ceil(population / run.threads)
        return Effort(population, turn * (1 - _WIDE_SHARE), wide_seconds=turn * _WIDE_SHARE)
    if population is None:
        # A search needs a number of steps in proportion to the operations, and the cost of a step
        # is in proportion to them too. So the searches that fit in the time fall with their square.
        supply = time_limit * run.threads * 1e6 / operations**2
        wanted = min(max(pace.members * math.sqrt(supply), 2), 32)
        population = run.threads * max(1, round(wanted / run.threads))
    rounds = math.ceil(population / run.threads)
    seconds = time_limit / (pace.generations * rounds)
    if operations > LARGE:
        return Effort(population, seconds, _SPARE_STARTS)
    rival_seconds = _RIVAL_SHARE * time_limit / rounds
    if (
        may_anneal
        and operations >= SMALL
        and rival_seconds >= _LEAST_RIVAL_SECONDS * operations
        and not flows_one_way(run.instance)  # it would melt the starts' order of jobs
    ):
        return Effort(population, seconds, rival_seconds=rival_seconds)
    return Effort(population, seconds)


def _may_anneal(run: jd.Run) -> bool:
    """Whether the jobs suit `improve_wide`, and the caller chose no other search."""
    return (
        run.operators["improve"] == "n7-tabu"
        and run.operators["improve_wide"] != "none"
        and has_long_jobs(run.instance)
    )


def _by_evaluations(run: jd.Run, evaluations: int, population: int | None) -> Effort:
    """Divide a number of evaluations so that few are not all spent on the first population."""
    if run.operators["improve"] == "none":
        return Effort(population or _UNTIMED_POPULATION, None)
    searches = evaluations / (_STEPS_PER_OPERATION * len(run.instance.operations))
    population = population or min(max(round(math.sqrt(searches / 2)), 1), _UNTIMED_POPULATION)
    searches = min(max(searches, 3 * population), _PLAIN.generations * population)
    return Effort(population, None, evaluations=math.ceil(evaluations / searches))


def _few_long_searches(run: jd.Run, time_limit: float, population: int | None) -> Effort:
    """Plan for annealing, which gains more from cooling slowly than from many generations."""
    seconds_to_cool = 0.15 * (len(run.instance.operations) / 100) ** 3
    most = 40 if run.context.own_problem else 200  # a user's decoder makes each step slower
    turns = min(max(round(time_limit / seconds_to_cool), 1), most)  # searches on each thread
    if population is None:
        population = run.threads * max(1, min(round(math.sqrt(turns / run.threads / 2)), 8))
    return Effort(
        population, time_limit / max(turns, math.ceil(population / run.threads)), _SPARE_STARTS
    )
