"""The move in which two operations on different machines take each other's place.

Where every machine is nearly full, a reinsertion overloads its target by a whole operation. An
exchange shifts only the difference between two. Its estimate is the longer of the two paths through
the operations in their new places, from the present heads and tails, plus the penalty on added
work.
"""

from typing import NamedTuple

from jss_deap.kernels.graph import Graph, head, is_sentinel, update_times
from jss_deap.kernels.jit import inline, signed, unsigned
from jss_deap.kernels.neighbourhoods.candidates import Neighbourhood
from jss_deap.kernels.neighbourhoods.moves import reorder
from jss_deap.kernels.neighbourhoods.reinsertions import first_safe_position, path_around
from jss_deap.kernels.options import find_option
from jss_deap.model.arrays import IntArray, ShopArrays


class Exchange(NamedTuple):
    """Two operations, and the option that each takes on the other's machine."""

    operation: int
    option: int
    partner: int
    partner_option: int


NO_EXCHANGE = Exchange(-1, -1, -1, -1)


@inline
def best_exchange(
    shop: ShopArrays,
    graph: Graph,
    neighbourhood: Neighbourhood,
    length: int,
    cutoff: int,
    tabu_until: IntArray,
    step: int,
    ceiling: int,
) -> Exchange:
    """Return the best exchange of a critical operation with any partner, or `NO_EXCHANGE`.

    The partners tried are those that the times show to be neither its ancestors nor its
    descendants.

    Parameters
    ----------
    length
        How many operations `neighbourhood.path` holds.
    cutoff
        The estimate to beat. It falls with each better exchange.
    tabu_until, step
        The step until which each option is tabu, and the present step. Neither operation may take
        a tabu option.
    ceiling
        The path along the critical operation's job must stay shorter than this.
    """
    best = NO_EXCHANGE
    for operation in neighbourhood.path[:length]:
        around = path_around(graph, operation)
        job_tail = graph.tail[graph.job_next[operation]]
        for index in range(shop.option_start[operation], shop.option_start[operation + 1]):
            option = unsigned(index)
            machine = unsigned(shop.option_machine[option])
            work = shop.option_duration[option]
            is_current = option == graph.option[operation]
            if is_current | (around + work >= min(cutoff, ceiling)) | (tabu_until[option] > step):
                continue
            first = first_safe_position(graph, operation, machine)
            for position in range(first, graph.sequence_end[machine]):
                partner = graph.sequences[unsigned(position)]
                if graph.tail[partner] <= job_tail:
                    break  # from here on, partners may be descendants
                own_path = _path_in_place_of(graph, operation, partner) + work
                partner_path = _path_in_place_of(graph, partner, operation)  # as yet without work
                if max(own_path, partner_path) >= cutoff:
                    continue
                partner_option = find_option(shop, partner, graph.machine[operation])
                if partner_option < 0 or tabu_until[partner_option] > step:
                    continue
                partner_work = shop.option_duration[partner_option]
                added = work + partner_work - graph.duration[operation] - graph.duration[partner]
                penalty = neighbourhood.work_penalty * max(0, added)
                estimate = max(own_path, partner_path + partner_work) + penalty
                if estimate < cutoff and _can_exchange(graph, operation, partner):
                    cutoff = estimate
                    best = Exchange(
                        signed(operation), signed(option), signed(partner), partner_option
                    )
    return best


@inline
def _path_in_place_of(graph: Graph, operation: int, other: int) -> int:
    """Return the longest path through an operation in another's place, without its duration."""
    start = max(graph.end[graph.job_prev[operation]], graph.end[graph.machine_prev[other]])
    remaining = max(graph.tail[graph.job_next[operation]], graph.tail[graph.machine_next[other]])
    return start + remaining


@inline
def _can_exchange(graph: Graph, first: int, second: int) -> bool:
    """Whether an exchange is sure to close no cycle.

    A cycle needs a path from a successor of either operation to a predecessor of either. Heads
    never fall along a path, so there is none if all the successors start after all predecessors.
    """
    latest = 0
    for arcs in (graph.job_prev, graph.machine_prev):
        latest = max(latest, head(graph, arcs[first]), head(graph, arcs[second]))
    for arcs in (graph.job_next, graph.machine_next):
        for successor in (arcs[first], arcs[second]):
            if head(graph, successor) <= latest and not is_sentinel(graph, successor):
                return False
    return True


@inline
def make_exchange(shop: ShopArrays, graph: Graph, exchange: Exchange) -> None:
    """Make an exchange as two moves, and bring heads and tails up to date once."""
    operation = unsigned(exchange.operation)
    partner = unsigned(exchange.partner)
    vacated = graph.position[operation]
    taken = graph.position[partner]
    first, last = reorder(shop, graph, operation, unsigned(exchange.option), taken)
    partner_first, partner_last = reorder(
        shop, graph, partner, unsigned(exchange.partner_option), vacated
    )
    update_times(graph, min(first, partner_first), max(last, partner_last))
