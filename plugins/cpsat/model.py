"""The constraint model of a window of a schedule. The whole shop is the widest window."""

from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

import jss_deap as jd


class WindowModel:
    """The operations at positions `first` to `last` of a schedule's order are free.

    Those before keep their times and those after their sequences, so they enter the model only as
    the heads and tails of jobs and machines.
    """

    def __init__(
        self, schedule: jd.Schedule, first: int, last: int, objective: str, budget: jd.Budget
    ) -> None:
        self.model: Any = cp_model.CpModel()
        self._schedule, self._window = schedule, slice(first, last)
        self._budget = budget
        self._times: dict[int, tuple[Any, Any]] = {}
        self._choices: dict[int, dict[int, Any]] = {}
        shop = schedule.instance.arrays
        # No better makespan lies beyond the known one, but a better workload may.
        horizon = schedule.makespan if objective == "makespan" else int(shop.option_duration.sum())
        self._makespan = self.model.new_int_var(0, horizon, "makespan")
        self._intervals: defaultdict[int, list[Any]] = defaultdict(list)
        self._loads: defaultdict[int, list[Any]] = defaultdict(list)
        self._job_head, self._machine_head = _heads(schedule, schedule.order[:first])
        self._job_tail, self._machine_tail = _tails(schedule, schedule.order[last:])
        for operation in schedule.order[first:last].tolist():
            if budget.spent:
                return
            self._add_operation(operation, horizon)
        for intervals in self._intervals.values():
            self.model.add_no_overlap(intervals)
        self.model.minimize(self._objective(objective, horizon))

    def add_hint(self) -> None:
        """Offer the solver the schedule as it stands."""
        schedule = self._schedule
        for operation, (start, end) in self._times.items():
            if self._budget.spent:
                return
            self.model.add_hint(start, int(schedule.starts[operation]))
            self.model.add_hint(end, int(schedule.ends[operation]))
            if len(choices := self._choices[operation]) > 1:
                for machine, chosen in choices.items():
                    self.model.add_hint(chosen, bool(machine == schedule.machines[operation]))

    def schedule(self, solution: Any) -> jd.Schedule:
        """Return the schedule in which the window is arranged as in a solver's solution."""
        order, machines = self._schedule.order.copy(), self._schedule.machines.copy()
        for operation, choices in self._choices.items():
            machines[operation] = next(m for m, chosen in choices.items() if solution.value(chosen))
        times = {
            operation: (*map(solution.value, both), operation)
            for operation, both in self._times.items()
        }
        order[self._window] = sorted(times, key=times.__getitem__)
        return jd.build_schedule(self._schedule.instance, order, machines)

    def _add_operation(self, operation: int, horizon: int) -> None:
        model, shop = self.model, self._schedule.instance.arrays
        job, options = shop.job[operation], slice(*shop.option_start[operation : operation + 2])
        durations = dict(
            zip(
                shop.option_machine[options].tolist(),
                shop.option_duration[options].tolist(),
                strict=True,
            )
        )
        start, end = (model.new_int_var(self._job_head[job], horizon, "") for _ in range(2))
        if operation > shop.job_start[job] and operation - 1 in self._times:
            model.add(start >= self._times[operation - 1][1])
        model.add(self._makespan >= end + self._job_tail[job])
        choices = {m: model.new_bool_var("") if len(durations) > 1 else 1 for m in durations}
        model.add_exactly_one(choices.values())
        model.add(
            end == start + sum(work * choices[machine] for machine, work in durations.items())
        )
        for machine, work in durations.items():
            chosen = choices[machine]
            self._intervals[machine].append(
                model.new_optional_fixed_size_interval_var(start, work, chosen, "")
            )
            self._loads[machine].append(work * chosen)
            if head := self._machine_head[machine]:
                model.add(start >= head * chosen)
            if tail := self._machine_tail[machine]:
                model.add(self._makespan >= end + tail * chosen)
        self._times[operation], self._choices[operation] = (start, end), choices

    def _objective(self, name: str, horizon: int) -> Any:
        loads = [sum(terms) for terms in self._loads.values()]
        if name == "total_workload":
            return sum(loads)
        busiest = self._makespan if name == "makespan" else self.model.new_int_var(0, horizon, name)
        for load in loads:  # on the makespan this is redundant, and tightens the bound
            self.model.add(busiest >= load)
        return busiest


def _heads(schedule: jd.Schedule, before: np.ndarray) -> tuple[list[int], list[int]]:
    """Return when each job and each machine is done with the operations before the window."""
    instance = schedule.instance
    jobs, machines = np.zeros(len(instance.jobs), int), np.zeros(len(instance.machines), int)
    np.maximum.at(jobs, instance.arrays.job[before], schedule.ends[before])
    np.maximum.at(machines, schedule.machines[before], schedule.ends[before])
    return jobs.tolist(), machines.tolist()


def _tails(schedule: jd.Schedule, after: np.ndarray) -> tuple[list[int], list[int]]:
    """Return the longest path from each job's and machine's first operation after the window."""
    instance, backwards = schedule.instance, after[::-1]
    jobs, machines = [0] * len(instance.jobs), [0] * len(instance.machines)
    columns = (instance.arrays.job, schedule.machines, schedule.durations)
    for job, machine, work in zip(*(column[backwards].tolist() for column in columns), strict=True):
        jobs[job] = machines[machine] = max(jobs[job], machines[machine]) + work
    return jobs, machines
