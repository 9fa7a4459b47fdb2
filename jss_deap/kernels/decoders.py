"""Decoders: from an order of the operations, and the machines wanted for them, to times.

Where an operation wants `ANY_MACHINE`, it gets the one on which it ends first.
"""

from typing import NamedTuple

import numpy as np

from jss_deap.kernels.jit import inline, kernel, unsigned
from jss_deap.kernels.options import ANY_MACHINE
from jss_deap.model.arrays import Ints, ShopArrays

_NEVER = 2**62


class Times(NamedTuple):
    """Where and when each operation runs."""

    machines: Ints
    starts: Ints
    ends: Ints


def semi_active(shop: ShopArrays, order: Ints, wanted: Ints) -> Times:
    """Put each operation, in turn, after all that its machine has so far."""
    times = new_times(shop)
    place_semi_active(shop, order, wanted, times, np.empty(len(shop.machine_options), np.int64))
    return times


def active(shop: ShopArrays, order: Ints, wanted: Ints) -> Times:
    """Put each operation, in turn, into the first idle gap of its machine that can hold it."""
    times, lanes = new_times(shop), np.empty(len(shop.option_machine), np.int32)
    place_active(
        shop, order, wanted, times, lanes, np.empty((len(shop.machine_options), 2), np.int64)
    )
    return times


def giffler_thompson(shop: ShopArrays, order: Ints, wanted: Ints) -> Times:
    """Build an active schedule in which the order settles each conflict for a machine."""
    times, free = new_times(shop), np.zeros(len(shop.machine_options), np.int64)
    _giffler_thompson(shop, order.argsort(), wanted, times, free, shop.job_start[:-1].copy())
    return times


def new_times(shop: ShopArrays) -> Times:
    """Make room for a decoder's output."""
    count = len(shop.job)
    return Times(np.empty(count, np.int32), np.empty(count, np.int64), np.empty(count, np.int64))


@inline
def _allows(wanted: int, machine: int) -> bool:
    return (wanted == machine) | (wanted == ANY_MACHINE)


@inline
def _job_ready(shop: ShopArrays, times: Times, operation: int) -> int:
    return times.ends[operation - 1] if operation != shop.job_start[shop.job[operation]] else 0


@inline
def _place_last(shop: ShopArrays, times: Times, free: Ints, operation: int, wanted: int) -> None:
    """Time an operation as if it came next on its machine."""
    ready, earliest, best = _job_ready(shop, times, operation), _NEVER, 0
    for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
        machine = unsigned(shop.option_machine[unsigned(option)])
        end = max(ready, free[machine]) + shop.option_duration[unsigned(option)]
        end = end if _allows(wanted, machine) else _NEVER
        best, earliest = option if end < earliest else best, min(end, earliest)
    times.machines[operation], times.ends[operation] = shop.option_machine[best], earliest
    times.starts[operation] = earliest - shop.option_duration[best]


@kernel
def place_semi_active(
    shop: ShopArrays, order: Ints, wanted: Ints, times: Times, free: Ints
) -> None:
    """`free` is room for each machine's last end."""
    for machine in range(len(free)):
        free[machine] = 0
    for operation in order:
        _place_last(shop, times, free, operation, wanted[operation])
        free[times.machines[operation]] = times.ends[operation]


@kernel
def place_active(
    shop: ShopArrays, order: Ints, wanted: Ints, times: Times, lanes: Ints, spans: Ints
) -> None:
    """Machine m's operations so far stand in `lanes`, from `spans[m, 0]` up to `spans[m, 1]`."""
    taken = 0
    for machine in range(len(spans)):
        spans[machine, 0] = spans[machine, 1] = taken
        taken += shop.machine_options[machine]
    for operation in order:
        ready, earliest, place = _job_ready(shop, times, operation), _NEVER, 0
        for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
            machine, work = shop.option_machine[option], shop.option_duration[option]
            if _allows(wanted[operation], machine):
                slot, start = _first_gap(times, lanes, spans[machine], ready, work)
                if start + work < earliest:
                    earliest, place = start + work, slot
                    times.machines[operation], times.starts[operation] = machine, start
        times.ends[operation], span = earliest, spans[times.machines[operation]]
        for slot in range(span[1], place, -1):
            lanes[slot] = lanes[slot - 1]
        lanes[place] = operation
        span[1] += 1


@inline
def _first_gap(times: Times, lanes: Ints, span: Ints, ready: int, work: int) -> tuple[int, int]:
    """Return the slot and start of the earliest gap that fits."""
    slot = span[1]
    while slot > span[0] and times.ends[lanes[slot - 1]] > ready:
        slot -= 1
    start = ready
    while slot < span[1] and start + work > times.starts[lanes[slot]]:
        start = times.ends[lanes[slot]]
        slot += 1
    return slot, start


@kernel
def _giffler_thompson(
    shop: ShopArrays, rank: Ints, wanted: Ints, times: Times, free: Ints, waiting: Ints
) -> None:
    """`waiting[:count]` holds each unfinished job's next operation, timed as if it came next."""
    count = len(waiting)
    for operation in waiting:
        _place_last(shop, times, free, operation, wanted[operation])
    while count > 0:
        chosen = 0
        for index in range(count):
            if times.ends[waiting[index]] < times.ends[waiting[chosen]]:
                chosen = index
        machine, deadline = times.machines[waiting[chosen]], times.ends[waiting[chosen]]
        for index, rival in enumerate(waiting[:count]):
            in_conflict = times.machines[rival] == machine and times.starts[rival] < deadline
            if in_conflict and rank[rival] < rank[waiting[chosen]]:
                chosen = index
        done = waiting[chosen]
        free[machine] = times.ends[done]
        if done + 1 < shop.job_start[shop.job[done] + 1]:
            waiting[chosen] += 1
            times.machines[done + 1] = machine  # so that the loop below times it
        else:
            count -= 1
            waiting[chosen] = waiting[count]
        for operation in waiting[:count]:
            if times.machines[operation] == machine:
                _place_last(shop, times, free, operation, wanted[operation])
