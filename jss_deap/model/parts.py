"""The parts of a shop. Each checks its own values, so an invalid one cannot exist."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any

from jss_deap.errors import InputError, quote
from jss_deap.model.limits import MAX_TIME

__all__ = ["Job", "Machine", "Operation"]


@dataclass(frozen=True, slots=True, init=False)
class Machine:
    """Something that works on one operation at a time."""

    name: str

    def __init__(self, name: str | int) -> None:
        object.__setattr__(self, "name", _as_name(name, "machine"))


@dataclass(frozen=True, slots=True, init=False)
class Operation:
    """One step of a job. `options` maps each machine that can do it to the time it takes there."""

    options: Mapping[str, int]
    name: str

    def __init__(self, options: Mapping[Any, int], name: str = "") -> None:
        if not isinstance(options, Mapping):
            raise InputError(f"expected {{machine: duration}}, found {quote(options)}.")
        checked = {_as_name(key, "machine"): _as_duration(time) for key, time in options.items()}
        if not checked:
            raise InputError("the operation has no machine. Give it at least one.")
        if len(checked) < len(options):
            raise InputError("the operation names a machine twice. Keep one duration for each.")
        object.__setattr__(self, "options", MappingProxyType(checked))
        object.__setattr__(self, "name", "" if name == "" else _as_name(name, "operation"))

    def __hash__(self) -> int:
        return hash((frozenset(self.options.items()), self.name))

    def __reduce__(self) -> tuple[Any, ...]:
        return Operation, (dict(self.options), self.name)

    def __repr__(self) -> str:
        name = f", name={self.name!r}" if self.name else ""
        return f"Operation({dict(self.options)}{name})"


Step = Operation | Mapping[Any, int] | tuple[str | int, int]


@dataclass(frozen=True, slots=True, init=False)
class Job:
    """Operations that must be done in order.

    Each is an `Operation`, a `{machine: duration}` mapping or a `(machine, duration)` pair.
    """

    name: str
    operations: tuple[Operation, ...]

    def __init__(self, name: str | int, operations: Iterable[Step]) -> None:
        object.__setattr__(self, "name", _as_name(name, "job"))
        checked: list[Operation] = []
        for step in as_list(operations, f"the operations of job {quote(self.name)}"):
            try:
                checked.append(_as_operation(step))
            except InputError as error:
                where = f"job {quote(self.name)}, operation {len(checked) + 1}"
                raise InputError(f"{where}: {error}") from None
        if not checked:
            raise InputError(f"job {quote(self.name)} has no operation. Add one or remove the job.")
        object.__setattr__(self, "operations", tuple(checked))


def as_list(items: Any, what: str) -> list[Any]:
    """Accept any ordered collection, but not the text or mapping that would iterate by accident."""
    if isinstance(items, str | bytes | Mapping | set) or not isinstance(items, Iterable):
        raise InputError(f"expected a list for {what}, found {quote(items)}.")
    return list(items)


def _as_operation(step: Any) -> Operation:
    if isinstance(step, Operation):
        return step
    if isinstance(step, Mapping):
        return Operation(step)
    is_sequence = isinstance(step, Iterable) and not isinstance(step, str | bytes | set)
    if len(pair := list(step) if is_sequence else []) != 2:
        raise InputError(
            f"expected (machine, duration) or {{machine: duration, ...}}, found {quote(step)}."
        )
    return Operation({_as_name(pair[0], "machine"): pair[1]})


def _as_name(name: Any, kind: str) -> str:
    if isinstance(name, str) and name.strip():
        if not name.isascii() and any("\ud800" <= c <= "\udfff" for c in name):
            raise InputError(f"the {kind} name {quote(name)} is not valid Unicode. Retype it.")
        return str(name)
    if isinstance(name, Integral) and not isinstance(name, bool):
        return str(name)
    raise InputError(f"expected a name for the {kind}, found {quote(name)}. Use text or a number.")


def _as_duration(time: Any) -> int:
    if type(time) is int and 0 <= time <= MAX_TIME:
        return time
    if isinstance(time, bool) or not isinstance(time, Real) or time != time:
        raise InputError(f"expected a duration, found {quote(time)}. Enter a number.")
    if time < 0:
        raise InputError(f"the duration {quote(time)} is negative. Enter 0 or more.")
    if not time <= MAX_TIME:
        raise InputError(
            f"the duration {quote(time)} is above the limit of {MAX_TIME:,}. Use a larger unit."
        )
    if time % 1:
        raise InputError(f"the duration {time} is not a whole number. Use a smaller time unit.")
    return int(float(time))
