"""A local search of your own at compiled speed: swap neighbours in the order while it pays."""

import numba
import numpy as np

import jss_deap as jd


@numba.njit(nogil=True)
def makespan(shop, order, machines, durations):
    job_free = np.zeros(len(shop.job_start), np.int64)
    machine_free = np.zeros(len(shop.machine_options), np.int64)
    for operation in order:
        job, machine = shop.job[operation], machines[operation]
        end = max(job_free[job], machine_free[machine]) + durations[operation]
        job_free[job] = machine_free[machine] = end
    return job_free.max()


@numba.njit(nogil=True)  # without the GIL, the run's threads search side by side
def climb(shop, order, machines, durations, places):
    best, moves = makespan(shop, order, machines, durations), 0
    for here in places:
        first, second = order[here], order[here + 1]
        if shop.job[first] != shop.job[second]:
            order[here], order[here + 1] = second, first
            value = makespan(shop, order, machines, durations)
            if value <= best:
                best, moves = value, moves + 1
            else:
                order[here], order[here + 1] = first, second
    return moves


@jd.local_search("swap-climb", objectives=["makespan"])
def swap_climb(schedule, *, context, tries: int = 20_000):
    """Swap random neighbours in the order, and keep each swap that is no worse."""
    instance, order = schedule.instance, schedule.order.copy()
    places = context.rng.integers(len(order) - 1, size=tries)
    context.count_moves(
        climb(instance.arrays, order, schedule.machines, schedule.durations, places)
    )
    return jd.build_schedule(instance, order, schedule.machines)


jd.check_plugin("improve", "swap-climb", {"tries": 100})
print(jd.solve(jd.read("ta01"), use={"improve": "swap-climb"}, generations=10, seed=1))
