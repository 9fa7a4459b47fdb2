"""Tabu search on the makespan of a plain shop.

It moves operations within critical blocks, as Nowicki and Smutnicki (1996) and Zhang et al. (2007)
do, and to other machines, as Mastrolilli and Gambardella (2000) do. The tabu rules are in
`tabu_memory`. This loop is where the default method spends nearly all its time.
"""

from jss_deap.kernels.graph import makespan, trace_critical_path
from jss_deap.kernels.jit import kernel
from jss_deap.kernels.neighbourhoods.blocks import list_block_moves
from jss_deap.kernels.neighbourhoods.candidates import NO_CUTOFF
from jss_deap.kernels.neighbourhoods.exchanges import NO_EXCHANGE, best_exchange, make_exchange
from jss_deap.kernels.neighbourhoods.moves import make_move
from jss_deap.kernels.neighbourhoods.reinsertions import list_reinsertions
from jss_deap.kernels.random import below
from jss_deap.kernels.search.state import SearchState, count_move, is_finished
from jss_deap.kernels.search.tabu_memory import (
    TabuMemory,
    best_admissible,
    draw_expiry,
    estimate_of,
    forbid_undoing,
)
from jss_deap.model.arrays import ShopArrays


@kernel
def tabu_search(shop: ShopArrays, search: SearchState, memory: TabuMemory, steps: int) -> bool:
    """Make up to `steps` moves. Return False once the search is over, or has no move to make.

    Each step follows one random critical path, and makes the move with the least estimate, even if
    that is worse than the present makespan. A tabu move is admitted only if its estimate beats the
    best makespan so far (aspiration). If no move is admitted, a random one is made.
    """
    graph = search.graph
    neighbourhood = search.neighbourhood
    moves = neighbourhood.moves
    counters = search.counters[0]
    option_until = memory.option_until
    is_flexible = len(shop.option_machine) > len(shop.job)
    for _ in range(steps):
        if is_finished(search):
            return False

        # Three kinds of move, the cheapest to list first. The best so far prunes the next kind.
        length = trace_critical_path(graph, search.stream, neighbourhood.path)
        count = list_block_moves(graph, neighbourhood, length)
        chosen = best_admissible(search, memory, 0, count, -1, counters.best)
        exchange = NO_EXCHANGE
        if is_flexible:
            # A change of machine cannot help if the operation's own job then keeps the path as
            # long. A search would spend its steps on such idle moves, so it makes them only
            # where the path has no block to reorder.
            ceiling = makespan(graph) if count > 0 else NO_CUTOFF
            block_moves = count
            step = counters.steps
            cutoff = estimate_of(moves, chosen)
            count = list_reinsertions(
                shop, graph, neighbourhood, length, count, cutoff, option_until, step, ceiling
            )
            chosen = best_admissible(search, memory, block_moves, count, chosen, counters.best)
            if neighbourhood.exchanges:
                cutoff = estimate_of(moves, chosen)
                exchange = best_exchange(
                    shop, graph, neighbourhood, length, cutoff, option_until, step, ceiling
                )
        if count == 0:
            return False
        move = moves[chosen if chosen >= 0 else below(search.stream, count)]

        counters.steps += 1
        expiry = draw_expiry(memory, search.stream, counters.steps)
        if exchange.operation >= 0:  # there is one only if it beats every admissible move
            option_until[graph.option[exchange.operation]] = expiry
            option_until[graph.option[exchange.partner]] = expiry
            make_exchange(shop, graph, exchange)
        else:
            forbid_undoing(graph, memory, move.operation, move.option, move.position, expiry)
            make_move(shop, graph, move.operation, move.option, move.position)
        count_move(search)
    return True
