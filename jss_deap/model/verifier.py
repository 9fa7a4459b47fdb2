"""The judge of every schedule: plain Python on names and rows, sharing nothing with the search."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from jss_deap.errors import InputError, quote
from jss_deap.model.instance import Instance, require_instance

__all__ = ["InvalidScheduleError", "Row", "Violation", "verify"]


class Row(NamedTuple):
    """One scheduled operation. `operation` is its step within the job, from 1."""

    job: str
    operation: int
    machine: str
    start: int
    end: int


@dataclass(frozen=True)
class Violation:
    """One broken rule, and the positions (from 0) of the rows that break it.

    `kind` is unknown, duplicate, missing, machine, duration, start, precedence or overlap.
    """

    kind: str
    message: str
    rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.message


class InvalidScheduleError(InputError):
    """A schedule breaks its instance's rules; `violations` lists every one."""

    def __init__(self, violations: Sequence[Violation]) -> None:
        super().__init__(violations)
        self.violations = list(violations)

    def __str__(self) -> str:
        more = len(self.violations) - 1
        return f"invalid schedule: {self.violations[0]}" + (f" (and {more} more)" if more else "")


def verify(instance: Instance, rows: Iterable[Row]) -> list[Violation]:
    """List everything that is wrong with a `Schedule`, or with rows. A valid one gives []."""
    require_instance(instance)
    rows = as_rows(rows)
    routes = {job.name: job.operations for job in instance.jobs}
    placed: dict[tuple[str, int], int] = {}
    violations = []
    for index, row in enumerate(rows):
        route = routes.get(row.job, ())
        if row.operation not in range(1, len(route) + 1):
            why = f"its steps are 1 to {len(route)}" if route else "no job has that name"
            message = f"{_name(row)} is not in the shop: {why}"
            violations.append(Violation("unknown", message, (index,)))
        elif (first := placed.setdefault((row.job, row.operation), index)) != index:
            violations.append(Violation("duplicate", f"{_name(row)} appears twice", (first, index)))
        else:
            violations += _row_violations(row, index, route[int(row.operation) - 1].options)
    violations += _job_violations(instance, rows, placed)
    violations += _machine_violations(rows, placed.values())
    return violations


def as_rows(rows: Iterable[Row]) -> list[Row]:
    """Accept anything that yields rows of five values, the last two being numbers."""
    with suppress(TypeError, OverflowError):
        checked = [Row(*row) for row in rows]
        if all(math.isfinite(row.end - row.start) for row in checked):
            return checked
    raise InputError(
        f"expected a Schedule, or rows of ({', '.join(Row._fields)}); found {quote(rows)}."
    )


def _row_violations(row: Row, index: int, options: Mapping[str, int]) -> Iterator[Violation]:
    if (duration := options.get(row.machine)) is None:
        eligible = ", ".join(map(quote, options))
        message = f"{_name(row)} cannot run on machine {quote(row.machine)}, only on {eligible}"
        yield Violation("machine", message, (index,))
    elif row.end - row.start != duration:
        message = (
            f"{_name(row)} runs from {row.start} to {row.end}, "
            f"but its duration on machine {quote(row.machine)} is {duration}"
        )
        yield Violation("duration", message, (index,))
    if row.start < 0:
        yield Violation("start", f"{_name(row)} starts at {row.start}, before time 0", (index,))


def _job_violations(
    instance: Instance, rows: Sequence[Row], placed: dict[tuple[str, int], int]
) -> Iterator[Violation]:
    for job in instance.jobs:
        before = None
        for step in range(1, len(job.operations) + 1):
            index = placed.get((job.name, step))
            if index is None:
                yield Violation("missing", f"job {quote(job.name)} operation {step} is missing")
                continue
            if before is not None and rows[index].start < rows[before].end:
                message = (
                    f"{_name(rows[index])} starts at {rows[index].start}, "
                    f"before operation {rows[before].operation} ends at {rows[before].end}"
                )
                yield Violation("precedence", message, (before, index))
            before = index


def _machine_violations(rows: Sequence[Row], indices: Iterable[int]) -> Iterator[Violation]:
    """Pair each operation that finds its machine busy with the one that holds it longest."""
    queues = defaultdict(list)
    for index in indices:
        queues[rows[index].machine].append((rows[index].start, rows[index].end, index))
    for machine, queue in queues.items():
        queue.sort()
        holder = queue[0][2]
        for start, end, index in queue[1:]:
            if start < rows[holder].end:
                message = (
                    f"machine {quote(machine)}: {_name(rows[index])} ({start} to {end}) overlaps "
                    f"{_name(rows[holder])} ({rows[holder].start} to {rows[holder].end})"
                )
                yield Violation("overlap", message, (holder, index))
            if end > rows[holder].end:
                holder = index


def _name(row: Row) -> str:
    return f"job {quote(row.job)} operation {row.operation}"
