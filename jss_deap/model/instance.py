"""The problem: jobs, and the machines that can do their operations."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from jss_deap.errors import InputError, quote, unknown_name
from jss_deap.model import limits
from jss_deap.model.arrays import ShopArrays, flatten, shortest_durations
from jss_deap.model.parts import Job, Machine, Operation, Step, as_list

__all__ = ["Instance"]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """An immutable job shop, classic or flexible.

    `jobs` maps each job's name to its operations, or lists `Job`s, or lists plain routes, which
    are then named 1, 2, ... `machines` defaults to those that the jobs use, in order of appearance.

        Instance({"axle": [("saw", 3), {"lathe": 4, "mill": 6}], "gear": [("mill", 5)]})

    `best_known` is a published makespan. It is reported beside results and never steers a search.
    Two instances are equal if their jobs and machines are.
    """

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    name: str = field(compare=False)
    best_known: int | None = field(compare=False)

    def __init__(
        self,
        jobs: Mapping[Any, Iterable[Step]] | Iterable[Job | Iterable[Step]],
        machines: Iterable[Machine | str | int] | None = None,
        *,
        name: str = "shop",
        best_known: int | None = None,
    ) -> None:
        object.__setattr__(self, "jobs", _as_jobs(jobs))
        object.__setattr__(self, "machines", _as_machines(machines, self.operations))
        object.__setattr__(self, "name", str(name))
        object.__setattr__(self, "best_known", best_known)
        _check_names(self)
        _check_limits(self)

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every operation, job by job. Arrays over operations follow this order."""
        return tuple(operation for job in self.jobs for operation in job.operations)

    @cached_property
    def arrays(self) -> ShopArrays:
        """The shop as flat read-only arrays, for NumPy and Numba."""
        return flatten(self.jobs, self.machines)

    @cached_property
    def option_count(self) -> int:
        """The number of eligible pairs of operation and machine."""
        return sum(len(operation.options) for operation in self.operations)

    @property
    def is_flexible(self) -> bool:
        """Whether any operation has a choice of machines."""
        return self.option_count > len(self.operations)

    @property
    def shortest_work(self) -> int:
        """The sum of each operation's shortest duration."""
        return int(shortest_durations(self.arrays).sum())

    def __getstate__(self) -> dict[str, Any]:
        # Unpickled arrays would be writable, so derived values are left to be made again.
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name}: {len(self.jobs)} jobs, {len(self.machines)} machines, "
            f"{len(self.operations)} operations>"
        )


def require_instance(instance: object) -> None:
    """Refuse anything but an `Instance`; a name or a path is the usual slip."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, found {quote(instance)}. "
            "Use jss_deap.read() for a file or a name, and jss_deap.Instance() for jobs."
        )


def _as_jobs(jobs: Any) -> tuple[Job, ...]:
    named = jobs.items() if isinstance(jobs, Mapping) else enumerate(as_list(jobs, "the jobs"), 1)
    checked = tuple(job if isinstance(job, Job) else Job(name, job) for name, job in named)
    if not checked:
        raise InputError("the shop is empty. Give it at least one job.")
    return checked


def _as_machines(machines: Any, operations: Iterable[Operation]) -> tuple[Machine, ...]:
    if machines is None:
        machines = list(dict.fromkeys(name for each in operations for name in each.options))
    listed = as_list(machines, "the machines")
    return tuple(each if isinstance(each, Machine) else Machine(each) for each in listed)


def _check_names(instance: Instance) -> None:
    for kind, parts in (("job", instance.jobs), ("machine", instance.machines)):
        for name, count in Counter(part.name for part in parts).most_common(1):
            if count > 1:
                raise InputError(f"{count} {kind}s are named {quote(name)}. Rename all but one.")
    known = {machine.name for machine in instance.machines}
    for job in instance.jobs:
        for step, operation in enumerate(job.operations, 1):
            if not known.issuperset(operation.options):
                stranger = next(name for name in operation.options if name not in known)
                where = f"job {quote(job.name)}, operation {step}"
                raise InputError(f"{where}: {unknown_name('machine', stranger, known)}")


def _check_limits(instance: Instance) -> None:
    limits.check_size(len(instance.operations), limits.MAX_OPERATIONS, "operations")
    limits.check_size(len(instance.machines), limits.MAX_MACHINES, "machines")
    limits.check_size(instance.option_count, limits.MAX_OPTIONS, "operation-machine pairs")
    total = sum(max(operation.options.values()) for operation in instance.operations)
    if total > limits.MAX_TIME:
        raise InputError(
            f"the durations add up to {total:,}, above the limit of {limits.MAX_TIME:,}. "
            "Use a larger time unit."
        )
