"""Annealing on the soft makespan of a plain shop, at a constant cost for each move.

The makespan is the length of the longest path in the disjunctive graph. The soft makespan is

    s ln Z,  where Z is the sum of exp(length / s) over all paths from the start to the finish.

It tends to the makespan as the softness s falls. Unlike the makespan, it rewards shortening any one
of many paths that are nearly critical, and a wide shop has thousands of those.

Give each operation v the weight w(v) = exp(p(v) / s). Then heads and tails become sums of paths:

    head(v) = (head(JP(v)) + head(MP(v))) w(v)        tail(v) = (tail(JS(v)) + tail(MS(v))) w(v)

A forward sweep places the operations one by one, in a topological order. The heads of those placed
are up to date, and the tails of the others still hold. So for the next operation v, the paths that
it adds between neighbours a and b on a machine are known exactly, without timing anything else:

    (head(a) + head(JP(v))) w(v) (tail(JS(v)) + tail(b)) - head(a) tail(b)

It may go last on its machine, or overtake operations whose job successors are not yet placed, which
closes no cycle. It draws among those places with the Boltzmann probabilities. A backward sweep is
the mirror image, so the code speaks of one direction only.
"""

from typing import NamedTuple

import numpy as np

from jss_deap.kernels.array_types import FloatArray, RecordArray
from jss_deap.kernels.jit import inline, kernel, unsigned
from jss_deap.kernels.random import below
from jss_deap.model.arrays import IntArray, ShopArrays

FORWARD, BACKWARD = 0, 1
MAX_OVERTAKEN = 4  # by one operation in one sweep
NOISE_STARTS = 4096  # an operation reads its noise from one of so many places in a table
_HOPELESS = 2  # temperatures above the best place, at which overtaking further is not tried


class SoftAnnealing(NamedTuple):
    """A search in progress. Node n, after the operations, stands for no operation.

    The arrays with a row for each direction hold predecessors and heads in the row `FORWARD`, and
    successors and tails in the row `BACKWARD`.
    """

    job_arcs: IntArray  # by direction and node
    machine_arcs: IntArray  # by direction and node
    paths: FloatArray  # by direction and node; node n scales all others, so that Z is near 1
    path_bits: IntArray  # the same memory as whole numbers, which serve as logarithms
    option_weight: FloatArray  # by option
    option: IntArray  # by node
    machine: IntArray  # by node: that option's
    weight: FloatArray  # by node: that option's
    order: IntArray  # the operations, as the next sweep will place them
    last: IntArray  # by machine: the operation placed last
    upcoming: IntArray  # by machine: the first that is not yet placed
    is_placed: IntArray  # by node; node n always is, so nothing overtakes it
    log: IntArray  # the operations as they were placed; one that is overtaken is entered again
    entry: IntArray  # by operation: the index of its latest entry in `log`
    counts: IntArray  # workspace for sorting
    ready: IntArray  # workspace for the true makespan: by job, and then by machine
    noise: FloatArray  # draws from Gumbel's distribution
    stream: IntArray
    counters: RecordArray
    best_order: IntArray
    best_machines: IntArray
    goal: int
    patience: int
    # Where the paths through an operation are less than this share of Z, its temperature falls in
    # proportion. Else operations with slack would wander until they had used it all up.
    critical_share: float


class _View(NamedTuple):
    """The graph as a sweep sees it. Going backwards, its heads are the tails, and so on."""

    heads: FloatArray
    tails: FloatArray
    job_prev: IntArray
    job_next: IntArray
    machine_prev: IntArray
    machine_next: IntArray


@kernel
def anneal_softly(shop: ShopArrays, search: SoftAnnealing, heat: float, steps: int) -> bool:
    """Take up to `steps` steps, each a sweep to and fro. Return False once the search is over.

    `heat` is the temperature over the softness. With no steps, it only brings the heads and tails
    up to date, as it must after a change of the weights.
    """
    counters = search.counters[0]
    for _ in range(max(steps, 1)):
        for direction in range(2):
            count = _sweep(shop, search, direction, heat, steps > 0)
            if not 0 < sum_of_paths(shop, search, direction) < np.inf:
                return False  # the schedule has left the range of a double
            _turn_round(search, direction, count)
        if steps > 0:
            counters.steps += 1
            _keep_if_best(shop, search)
        if counters.best <= search.goal or counters.steps - counters.best_step >= search.patience:
            return False
    return True


@inline
def sum_of_paths(shop: ShopArrays, search: SoftAnnealing, direction: int) -> float:
    """Return Z, just after a sweep in this direction."""
    total = 0.0
    for operation in search.last:
        total += search.paths[direction, operation]
    for job in range(len(shop.job_start) - 1):
        final = shop.job_start[job + 1] - 1 if direction == FORWARD else shop.job_start[job]
        total += search.paths[direction, final]
    return total * search.paths[1 - direction, len(search.order)]


@inline
def _sweep(
    shop: ShopArrays, search: SoftAnnealing, direction: int, heat: float, may_move: bool
) -> int:
    """Place every operation, and return the number of entries in `log`."""
    view = _View(
        heads=search.paths[direction],
        tails=search.paths[1 - direction],
        job_prev=search.job_arcs[direction],
        job_next=search.job_arcs[1 - direction],
        machine_prev=search.machine_arcs[direction],
        machine_next=search.machine_arcs[1 - direction],
    )
    total = sum_of_paths(shop, search, 1 - direction)
    is_flexible = len(shop.option_machine) > len(shop.job)
    for machine in range(len(search.last)):
        search.upcoming[machine] = search.last[machine]
        search.last[machine] = len(search.order)
    for node in range(len(search.order)):
        search.is_placed[node] = False

    count = 0
    for operation in search.order:
        machine = search.machine[operation]
        after = search.last[machine]
        search.upcoming[machine] = view.machine_next[operation]
        search.is_placed[operation] = True
        if may_move and (is_flexible or not search.is_placed[view.job_next[after]]):
            option, place, change = _draw_place(shop, search, view, operation, heat, total)
            if option != search.option[operation] or place != after:
                # Rounding may leave nothing of Z when a move removes nearly all of it.
                total = max(total + change, 1e-6 * total)
                count = _move(shop, search, view, operation, option, place, count)
                continue
        search.log[unsigned(count)] = operation
        _append(search, view, operation, machine, count)
        count += 1
    return count


@inline
def _draw_place(
    shop: ShopArrays, search: SoftAnnealing, view: _View, operation: int, heat: float, total: float
) -> tuple[int, int, float]:
    """Return an option for the operation, the node to follow there, and the change in Z.

    To take the least of the costs, each less some Gumbel noise, is to draw by Boltzmann's law.
    """
    job_head = view.heads[view.job_prev[operation]]
    job_tail = view.tails[view.job_next[operation]]
    present = chosen_option = search.option[operation]
    chosen_place = search.last[search.machine[operation]]
    head = view.heads[chosen_place]
    tail = view.tails[view.machine_next[operation]]
    through = (head + job_head) * search.weight[operation] * (job_tail + tail)
    present_cost = chosen_cost = through - head * tail

    temperature = heat * total * through / (through + search.critical_share * total)
    draw = below(search.stream, NOISE_STARTS)
    least = present_cost - temperature * search.noise[unsigned(draw)]
    for index in range(shop.option_start[operation], shop.option_start[operation + 1]):
        option = unsigned(index)
        machine = unsigned(shop.option_machine[option])
        weight = search.option_weight[option]
        place = search.last[machine]
        tail = view.tails[search.upcoming[machine]]
        for overtaken in range(MAX_OVERTAKEN + 1):
            if overtaken > 0 or option != present:
                head = view.heads[place]
                cost = (head + job_head) * weight * (job_tail + tail) - head * tail
                draw += 1
                noisy = cost - temperature * search.noise[unsigned(draw)]
                if noisy < least:
                    least = noisy
                    chosen_option = option
                    chosen_place = place
                    chosen_cost = cost
            successor = view.job_next[place]
            tail = search.weight[place] * (tail + view.tails[successor])
            is_hopeless = job_head * weight * tail > least + _HOPELESS * temperature
            if search.is_placed[successor] | is_hopeless:
                break
            place = view.machine_prev[place]
    return chosen_option, chosen_place, chosen_cost - present_cost


@inline
def _move(
    shop: ShopArrays,
    search: SoftAnnealing,
    view: _View,
    operation: int,
    option: int,
    place: int,
    count: int,
) -> int:
    """Place an operation after `place`, and then anew those it overtakes. Return the new count."""
    machine = unsigned(shop.option_machine[option])
    search.option[operation] = option
    search.machine[operation] = machine
    search.weight[operation] = search.option_weight[option]
    search.counters[0].moves += 1

    new_count = count + 1
    node = search.last[machine]
    while node != place:
        new_count += 1
        node = view.machine_prev[node]
    search.log[count] = operation
    for index in range(new_count - 1, count, -1):
        search.log[index] = search.last[machine]
        search.last[machine] = view.machine_prev[search.last[machine]]
    for index in range(count, new_count):
        _append(search, view, search.log[index], machine, index)
    return new_count


@inline
def _append(search: SoftAnnealing, view: _View, operation: int, machine: int, entry: int) -> None:
    """Make an operation, which is at this entry of `log`, the last on its machine."""
    before = search.last[machine]
    arriving = view.heads[before] + view.heads[view.job_prev[operation]]
    view.heads[operation] = arriving * search.weight[operation]
    view.machine_prev[operation] = before
    search.last[machine] = operation
    search.entry[operation] = entry


@inline
def _turn_round(search: SoftAnnealing, direction: int, count: int) -> None:
    """Sort `order` by falling heads, for the sweep back.

    In that order an operation comes up while it can still overtake one that it delays. This is a
    counting sort into coarse buckets. It starts from the reversed `log`, so ties stay topological.
    """
    bits = search.path_bits[direction]
    counts = search.counts
    lowest = highest = bits[len(search.order)]
    for operation in search.last:
        highest = max(highest, bits[operation])
    shift = 0
    while (highest - lowest) >> shift >= len(counts):
        shift += 1
    for bucket in range(len(counts)):
        counts[bucket] = 0
    for operation in range(len(search.order)):
        counts[unsigned((highest - bits[operation]) >> shift)] += 1
    filled = 0
    for bucket in range(len(counts)):
        filled += counts[bucket]
        counts[bucket] = filled
    for index in range(count):
        node = search.log[index]
        if search.entry[node] == index:
            bucket = unsigned((highest - bits[node]) >> shift)
            counts[bucket] -= 1
            search.order[counts[bucket]] = node


@inline
def _keep_if_best(shop: ShopArrays, search: SoftAnnealing) -> None:
    """Time the schedule exactly, and copy it if its makespan is the best yet."""
    ready = search.ready
    jobs = len(shop.job_start) - 1
    for cell in range(len(ready)):
        ready[cell] = 0
    makespan = 0
    for operation in search.order:
        option = search.option[operation]
        job = unsigned(shop.job[operation])
        machine = unsigned(jobs + search.machine[operation])
        end = max(ready[job], ready[machine]) + shop.option_duration[option]
        ready[job] = ready[machine] = end
        makespan = max(makespan, end)
    counters = search.counters[0]
    if makespan < counters.best:
        counters.best = makespan
        counters.best_step = counters.steps
        for index, operation in enumerate(search.order):
            search.best_order[index] = operation
            search.best_machines[operation] = search.machine[operation]
