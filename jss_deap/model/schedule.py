"""A solution: a machine and a time for every operation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jss_deap.errors import InputError
from jss_deap.model.arrays import Ints, freeze, frozen
from jss_deap.model.instance import Instance, require_instance
from jss_deap.model.verifier import InvalidScheduleError, Row, as_rows, verify

__all__ = ["Schedule"]

_LATEST = 2**53  # beyond it, JSON readers and spreadsheets lose digits


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Schedule:
    """A valid, immutable schedule. Iterating gives a `Row` for each operation, job by job.

    `machines` (indices into `instance.machines`), `starts` and `ends` are read-only arrays over
    `instance.operations`. Values that break a rule raise `InvalidScheduleError`.
    """

    instance: Instance
    machines: Ints
    starts: Ints
    ends: Ints
    makespan: int

    def __init__(self, instance: Instance, machines: ArrayLike, starts: ArrayLike) -> None:
        require_instance(instance)
        count = len(instance.operations)
        machines = whole_numbers(machines, "machines", count, 0, len(instance.machines))
        starts = whole_numbers(starts, "starts", count, -_LATEST, _LATEST)
        durations = [
            operation.options.get(instance.machines[machine].name, 0)
            for operation, machine in zip(instance.operations, machines.tolist(), strict=True)
        ]
        self._fill(instance, machines.astype(np.int32), starts, starts + durations)
        require_valid(instance, self)

    @classmethod
    def from_rows(cls, instance: Instance, rows: Iterable[Row]) -> "Schedule":
        """Make a schedule of rows in any order."""
        rows = as_rows(rows)
        require_valid(instance, rows)
        job_number = {job.name: index for index, job in enumerate(instance.jobs)}
        machine_number = {machine.name: index for index, machine in enumerate(instance.machines)}
        rows.sort(key=lambda row: (job_number[row.job], row.operation))
        machines = [machine_number[row.machine] for row in rows]
        return cls(instance, machines, [row.start for row in rows])

    @cached_property
    def order(self) -> Ints:
        """The operations by start time: an order that keeps to every job's and machine's."""
        return frozen(np.lexsort((self.ends, self.starts)))

    @property
    def durations(self) -> Ints:
        """Each operation's duration on its machine."""
        return self.ends - self.starts

    @property
    def completions(self) -> Ints:
        """When each job ends."""
        return self.ends[self.instance.arrays.job_start[1:] - 1]

    @property
    def workloads(self) -> Ints:
        """Each machine's busy time."""
        busy = np.bincount(self.machines, self.durations, len(self.instance.machines))
        return busy.astype(np.int64)

    def __iter__(self) -> Iterator[Row]:
        names = [machine.name for machine in self.instance.machines]
        placed = zip(self.machines.tolist(), self.starts.tolist(), self.ends.tolist(), strict=True)
        for job in self.instance.jobs:
            for step in range(1, len(job.operations) + 1):
                machine, start, end = next(placed)
                yield Row(job.name, step, names[machine], start, end)

    def __len__(self) -> int:
        return len(self.starts)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.machines, other.machines)
            and self.is_for(other.instance)
        )

    def __hash__(self) -> int:
        return hash((self.machines.tobytes(), self.starts.tobytes()))

    def __reduce__(self) -> tuple[Any, ...]:
        return decoded, (self.instance, self.machines, self.starts, self.ends)

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name}: makespan {self.makespan}>"

    def is_for(self, instance: Instance) -> bool:
        """Whether this is a schedule of that instance, or of an equal one."""
        return self.instance is instance or self.instance == instance

    def _fill(self, instance: Instance, machines: Ints, starts: Ints, ends: Ints) -> None:
        freeze(machines, starts, ends)
        fields = vars(self)
        fields["instance"], fields["machines"] = instance, machines
        fields["starts"], fields["ends"] = starts, ends
        fields["makespan"] = ends.item(ends.argmax())  # several times faster than max()


def decoded(instance: Instance, machines: Ints, starts: Ints, ends: Ints) -> Schedule:
    """Wrap a kernel's output without the verifier, which sees it before it leaves the product."""
    schedule = object.__new__(Schedule)
    schedule._fill(instance, machines, starts, ends)
    return schedule


def require_valid(instance: Instance, rows: Iterable[Row]) -> None:
    """Raise `InvalidScheduleError` unless the verifier passes the rows."""
    if violations := verify(instance, rows):
        raise InvalidScheduleError(violations)


def whole_numbers(values: ArrayLike, what: str, count: int, low: int, high: int) -> Ints:
    """Copy a caller's values, one for each operation, if they lie from `low` up to `high`."""
    try:
        array = np.array(values)
        fits = array.shape == (count,) and array.dtype.kind in "iuf"
    except ValueError:
        fits = False
    if not fits or not ((array >= low) & (array < high) & (array == np.floor(array))).all():
        raise InputError(
            f"{what}: expected {count} whole numbers from {low} to {high - 1}, "
            "one for each operation."
        )
    return array.astype(np.int64)
