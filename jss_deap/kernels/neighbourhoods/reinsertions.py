"""The moves that take a critical operation to its best position on another machine.

After Mastrolilli and Gambardella (2000). If v goes between a and b on a machine where it takes p',
the makespan is estimated from the present heads and tails, as the greater of

    max(end(JP(v)), end(a)) + p' + max(tail(JS(v)), tail(b))    the path through its new place
    end(MP(v)) + tail(MS(v))                                    the path across its old place

To that is added `Neighbourhood.work_penalty` for each tick by which p' exceeds p(v).
"""

from jss_deap.kernels.graph import Graph, path_across
from jss_deap.kernels.jit import inline, unsigned
from jss_deap.kernels.neighbourhoods.candidates import NO_CUTOFF, Neighbourhood, add_move
from jss_deap.model.arrays import IntArray, ShopArrays


@inline
def list_reinsertions(
    shop: ShopArrays,
    graph: Graph,
    neighbourhood: Neighbourhood,
    length: int,
    count: int,
    cutoff: int,
    tabu_until: IntArray | None = None,
    step: int = 0,
    ceiling: int = NO_CUTOFF,
) -> int:
    """Add a move for each critical operation and each of its other machines. Return the new count.

    Finding the best position is the costly part, so a lower bound on the estimate is tried first.

    Parameters
    ----------
    length, count
        How many operations `neighbourhood.path` holds, and how many moves are listed so far.
    cutoff
        Moves with a higher estimate are left out.
    tabu_until, step
        For a tabu search: the step until which each option is tabu, and the present step. It wants
        only the best move, so each move that is not tabu lowers the cutoff to its own estimate.
    ceiling
        A move is left out if the path along the operation's job would be this long or longer.
    """
    moves = neighbourhood.moves
    shortest_across = neighbourhood.shortest_across
    # With few options for each operation, this bound costs more than it saves, and stays at 0.
    if len(shop.option_machine) > 2 * len(shop.job):
        _bound_machines(graph, shortest_across)
    for operation in neighbourhood.path[:length]:
        around = path_around(graph, operation)
        left_behind = path_left_behind(graph, operation)
        for index in range(shop.option_start[operation], shop.option_start[operation + 1]):
            option = unsigned(index)
            machine = unsigned(shop.option_machine[option])
            work = shop.option_duration[option]
            penalty = neighbourhood.work_penalty * max(0, work - graph.duration[operation])
            bound = max(max(around, shortest_across[machine]) + work, left_behind) + penalty
            if (option != graph.option[operation]) & (bound <= cutoff) & (around + work < ceiling):
                position, head_and_tail = best_position(graph, operation, machine)
                estimate = max(head_and_tail + work, left_behind) + penalty
                keep = estimate <= cutoff
                count = add_move(moves, count, operation, option, position, estimate, keep)
                if tabu_until is not None:  # noqa: SIM102 (Numba drops only a bare test for None)
                    if estimate < cutoff and tabu_until[option] <= step:
                        cutoff = estimate
    return count


@inline
def _bound_machines(graph: Graph, shortest_across: IntArray) -> None:
    """Write, for each machine, the least end(a) + tail(b) over its neighbouring a and b."""
    for machine in range(len(shortest_across)):
        least = path_across(graph, graph.sequence_end[machine])
        for position in range(graph.sequence_start[machine], graph.sequence_end[machine]):
            least = min(least, path_across(graph, position))
        shortest_across[machine] = least


@inline
def path_around(graph: Graph, operation: int) -> int:
    """Return end(JP(v)) + tail(JS(v)): the path along v's job arcs, without v's own duration."""
    return graph.end[graph.job_prev[operation]] + graph.tail[graph.job_next[operation]]


@inline
def path_left_behind(graph: Graph, operation: int) -> int:
    """Return end(MP(v)) + tail(MS(v)): the path along v's machine once v has left it."""
    return graph.end[graph.machine_prev[operation]] + graph.tail[graph.machine_next[operation]]


@inline
def best_position(graph: Graph, operation: int, machine: int) -> tuple[int, int]:
    """Return v's best position on another machine, and the path through it without v's duration.

    An operation x there cannot be an ancestor of v if end(x) > end(JP(v)), nor a descendant if
    tail(x) > tail(JS(v)). The positions after all possible ancestors and before all possible
    descendants close no cycle, and a best position is among them.
    """
    sequences = graph.sequences
    end = graph.end
    tail = graph.tail
    job_ready = end[graph.job_prev[operation]]
    job_tail = tail[graph.job_next[operation]]
    position = first_safe_position(graph, operation, machine)
    start = max(job_ready, end[sequences[unsigned(position - 1)]])
    shortest = start + max(job_tail, tail[sequences[unsigned(position)]])
    best = position
    last = graph.sequence_end[machine]
    while position < last and tail[sequences[unsigned(position)]] > job_tail:
        position += 1
        # The operation just passed ends after the job is ready, so it alone decides the start.
        start = end[sequences[unsigned(position - 1)]]
        path = start + max(job_tail, tail[sequences[unsigned(position)]])
        best = position if path < shortest else best
        shortest = min(shortest, path)
    return best, shortest


@inline
def first_safe_position(graph: Graph, operation: int, machine: int) -> int:
    """Return the position on another machine just after the operation's possible ancestors.

    They are a prefix of the sequence, since ends rise along it and tails fall. So bisect.
    """
    job_ready = graph.end[graph.job_prev[operation]]
    job_tail = graph.tail[graph.job_next[operation]]
    position = graph.sequence_start[machine] - 1
    size = graph.sequence_end[machine] - position
    while size > 1:
        half = size >> 1
        other = graph.sequences[unsigned(position + half)]
        # If the times allow `other` to be either an ancestor or a descendant, its rank decides.
        goes_before = (graph.end[other] <= job_ready) & (
            (graph.tail[other] > job_tail) | (graph.rank[other] < graph.rank[operation])
        )
        position += half * goes_before  # a product, since a branch would often be mispredicted
        size -= half
    return position + 1
