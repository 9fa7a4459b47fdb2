"""The search's data structure against longest paths worked out from nothing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import longest_paths, random_schedule, random_shop, seeds, sequences_of, shops

import jss_deap as jd
from jss_deap.kernels.graph import new_graph
from jss_deap.kernels.neighbourhoods.candidates import new_neighbourhood
from jss_deap.kernels.neighbourhoods.inspection import find_critical_path, list_moves
from jss_deap.kernels.search.annealing import anneal
from jss_deap.kernels.search.state import new_search
from jss_deap.kernels.search.tabu import tabu_search
from jss_deap.kernels.search.tabu_memory import new_memory


def start(shop, seed, neighbourhood="n7"):
    schedule = random_schedule(shop, seed)
    graph = new_graph(shop.arrays, schedule.order, schedule.machines)
    workspace = new_neighbourhood(shop.arrays, neighbourhood, 1)
    return new_search(graph, workspace, -1, 10**9, np.random.default_rng(seed))


def assert_consistent(shop, search):
    graph = search.graph
    count = len(shop.operations)
    sequences = [
        graph.sequences[a:b].tolist()
        for a, b in zip(graph.sequence_start, graph.sequence_end, strict=True)
    ]
    assert sorted(o for sequence in sequences for o in sequence) == list(range(count))
    ends, tails = longest_paths(shop, sequences)
    assert (graph.end.tolist(), graph.tail.tolist()) == ([*ends, 0], [*tails, 0])
    assert graph.rank[graph.order].tolist() == list(range(count))
    assert graph.sequences[graph.position[:count]].tolist() == list(range(count))
    assert [
        [o for o in graph.order if graph.machine[o] == m] for m in range(len(sequences))
    ] == sequences
    assert jd.build_schedule(shop, graph.order, graph.machine[:count]).ends.tolist() == ends
    assert (
        jd.build_schedule(shop, search.best_order, search.best_machines).makespan
        == search.counters["best"][0]
        <= max(ends)
    )


@settings(max_examples=150)
@given(shops(), seeds, st.sampled_from(["n5", "n7"]))
def test_incremental_times_equal_a_full_recomputation_after_every_tabu_move(
    shop, seed, neighbourhood
):
    search = start(shop, seed, neighbourhood)
    memory = new_memory(shop.arrays, 2, 3)
    for _ in range(25):
        tabu_search(shop.arrays, search, memory, 1)
        assert_consistent(shop, search)


@given(shops(), seeds, st.sampled_from([0.0, 3.0]))
def test_annealing_keeps_the_graph_whole_and_a_descent_never_rises(shop, seed, temperature):
    search = start(shop, seed)
    for _ in range(25):
        before = search.graph.end.max()
        anneal(shop.arrays, search, temperature, 1)
        assert_consistent(shop, search)
        assert temperature or search.graph.end.max() <= before


@pytest.mark.parametrize("choices", [1, 3])
def test_long_searches_on_crowded_shops_with_zero_durations(choices):
    shop = random_shop(12, 8, choices, shortest=0)
    search = start(shop, 1)
    memory = new_memory(shop.arrays, 4, 5)
    for _ in range(30):
        tabu_search(shop.arrays, search, memory, 97)
        assert_consistent(shop, search)
    assert search.counters["moves"][0] == 30 * 97


def test_batches_of_any_size_make_one_search():
    shop = random_shop(10, 8, 2)
    orders = []
    for size in (1, 20, 500):
        search = start(shop, 1)
        memory = new_memory(shop.arrays, 4, 5)
        for _ in range(500 // size):
            tabu_search(shop.arrays, search, memory, size)
        orders.append(search.graph.order.tolist())
    assert orders[0] == orders[1] == orders[2] != random_schedule(shop, 1).order.tolist()


@settings(max_examples=300)
@given(shops(), seeds)
def test_no_listed_move_makes_a_cycle(shop, seed):
    schedule = random_schedule(shop, seed)
    for move in jd.neighbour_moves(schedule, "n7", np.random.default_rng(seed)):
        sequences = [[o for o in each if o != move.operation] for each in sequences_of(schedule)]
        sequences[move.machine].insert(move.position, move.operation)
        assert sequences != sequences_of(schedule)
        assert jd.apply_move(schedule, move).ends.tolist() == longest_paths(shop, sequences)[0]


@given(seeds, st.integers(2, 4))
def test_bounds_never_hide_the_best_move_from_a_tabu_search(seed, choices):
    shop = random_shop(8, 4, choices, seed)
    schedule = random_schedule(shop, seed)
    rng = np.random.default_rng(seed)
    graph = new_graph(shop.arrays, schedule.order, schedule.machines)
    workspace = new_neighbourhood(shop.arrays, "n7", 0)._replace(exchanges=False)
    search = new_search(graph, workspace, -1, 10**9, rng)
    length = find_critical_path(graph, search.stream.copy(), workspace.path)
    count = list_moves(shop.arrays, graph, workspace, length)
    moves = workspace.moves[:count].copy()
    moved = moves["operation"]
    in_block = moves["option"] == graph.option[moved]
    around = graph.end[graph.job_prev[moved]] + graph.tail[graph.job_next[moved]]
    along_job = around + shop.arrays.option_duration[moves["option"]]
    if in_block.any():
        moves = moves[in_block | (along_job < schedule.makespan)]
    best = moves[moves["estimate"] == moves["estimate"].min()]
    tabu_search(shop.arrays, search, new_memory(shop.arrays, 2, 3), 1)
    moved = best["operation"]
    assert (
        (graph.option[moved] == best["option"]) & (graph.position[moved] == best["position"])
    ).any()


def test_a_tabu_search_goes_uphill_before_it_makes_an_idle_change_of_machine():
    # The first step may take any of five like machines, which changes nothing. The only move in a
    # block lengthens the schedule from 21 to 22.
    first = [dict.fromkeys(range(2, 7), 5), (0, 5), (1, 6)]
    shop = jd.Instance([first, [(7, 9), (0, 2), (8, 9)]], range(9))
    graph = new_graph(shop.arrays, np.arange(6), np.array([2, 0, 1, 7, 0, 8]))
    workspace = new_neighbourhood(shop.arrays, "n7", 0)
    search = new_search(graph, workspace, -1, 10**9, np.random.default_rng(1))
    memory = new_memory(shop.arrays, 2, 3)
    assert graph.end.max() == 21
    tabu_search(shop.arrays, search, memory, 1)
    assert (graph.machine[0], graph.end.max()) == (2, 22)


@given(seeds)
def test_an_estimate_is_the_longest_path_through_the_places_that_change(seed):
    shop = random_shop(8, 3, 2, seed)
    schedule = random_schedule(shop, seed)
    ends, tails = longest_paths(shop, sequences_of(schedule))
    for operation, machine, position, estimate in jd.neighbour_moves(schedule):
        old = sequences_of(schedule)[machine]
        new = [o for o in old if o != operation]
        new.insert(position, operation)
        first, last = sorted((position, old.index(operation) if operation in old else position))
        free = ends[new[first - 1]] if first else 0
        paths = []
        for each in new[first : last + 1]:
            free = (
                max(free, ends[each - 1] if each % 3 else 0)
                + shop.operations[each].options[str(machine)]
            )
            paths.append(free + (tails[each + 1] if (each + 1) % 3 else 0))
        if operation not in old:  # its old neighbours close up
            sequence = sequences_of(schedule)[schedule.machines[operation]]
            before = sequence[: sequence.index(operation)]
            after = sequence[sequence.index(operation) + 1 :]
            paths.append(sum(ends[o] for o in before[-1:]) + sum(tails[o] for o in after[:1]))
        assert estimate == max(*paths, free + (tails[new[last + 1]] if last + 1 < len(new) else 0))


@pytest.mark.parametrize(("neighbourhood", "makespan"), [("n7", 5), ("n5", 7)])
def test_one_exchange_levels_two_machines_where_any_reinsertion_overloads(neighbourhood, makespan):
    shop = jd.Instance([[{0: time, 1: time}] for time in (3, 3, 2, 2)], range(2))
    graph = new_graph(shop.arrays, np.arange(4), np.array([0, 0, 1, 1]))
    workspace = new_neighbourhood(shop.arrays, neighbourhood, 0)
    search = new_search(graph, workspace, -1, 10**9, np.random.default_rng(1))
    tabu_search(shop.arrays, search, new_memory(shop.arrays, 2, 3), 1)
    assert_consistent(shop, search)
    assert graph.end.max() == makespan


@pytest.mark.parametrize("shortest", [0, 1])
def test_every_exchange_of_a_long_search_trades_two_places_and_keeps_the_graph_whole(shortest):
    shop = random_shop(10, 4, 4, shortest=shortest)
    exchanges = 0
    search = start(shop, 1)
    memory = new_memory(shop.arrays, 4, 5)
    for _ in range(400):
        machines = search.graph.machine.copy()
        positions = search.graph.position.copy()
        tabu_search(shop.arrays, search, memory, 1)
        assert_consistent(shop, search)
        moved = np.flatnonzero(machines != search.graph.machine)
        if len(moved) == 2:
            exchanges += 1
            positions[moved] = positions[moved[::-1]]
            assert (
                search.graph.position[:-1].tolist() == positions[:-1].tolist()
            )  # less the sentinel
    assert exchanges > 20
