"""Annealing on the soft makespan, against sums over paths that are listed one by one."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import best_makespan, random_schedule, random_shop, seeds, shops

import jss_deap as jd
from jss_deap.kernels.search import soft_annealing as kernel
from jss_deap.operators.local_search.soft_annealing import _SoftRun

SOFT = {"method": "tabu", "use": {"improve": "soft-annealing"}, "generations": 1, "threads": 1}


def path_sum(shop, order, options, softness):
    """Walk every path. One may begin or end by a job and by a machine, and then counts twice."""
    arrays = shop.arrays
    order = order.tolist()
    machine = arrays.option_machine[options]
    groups = (arrays.job, machine)

    def neighbour(group, operation, step):
        members = [each for each in order if group[each] == group[operation]]
        place = members.index(operation) + step
        return members[place] if 0 <= place < len(members) else None

    def walk(operation, length):
        if operation is None:
            return math.exp(length / softness)
        length += int(arrays.option_duration[options[operation]])
        return sum(walk(neighbour(group, operation, 1), length) for group in groups)

    unused = len(shop.machines) - len(set(machine.tolist()))
    firsts = [each for group in groups for each in order if neighbour(group, each, -1) is None]
    return unused + sum(walk(each, 0) for each in firsts)


def softened(shop, seed, softness):
    context = jd.toolbox(shop, seed=seed).context
    run = _SoftRun(random_schedule(shop, seed), context, None)
    run.search = run.search._replace(goal=-1)
    assert run.soften(softness)
    return run


def kernels_sum(shop, run):
    scaled = kernel.sum_of_paths(shop.arrays, run.search, kernel.BACKWARD)
    return scaled / run.search.paths[0, -1] ** 2


@settings(max_examples=100)
@given(shops(jobs=4, steps=3), seeds, st.sampled_from([0.0, 0.1, 10.0]))
def test_sweeps_keep_the_sum_over_all_paths(shop, seed, heat):
    run = softened(shop, seed, 4.0)
    search = run.search
    before = kernels_sum(shop, run)
    kernel.anneal_softly(shop.arrays, search, heat, 3)
    after = kernels_sum(shop, run)
    assert after == pytest.approx(path_sum(shop, search.order, search.option[:-1], run.softness))
    assert heat > 0 or after <= before * (1 + 1e-9)
    jd.build_schedule(shop, search.order, search.machine[:-1])  # refuses an order with a cycle
    assert run.finish().makespan == search.counters["best"][0]


@pytest.mark.parametrize("choices", [1, 2])
def test_it_finds_the_optimum_of_tiny_shops(choices):
    for seed in range(4):
        shop = random_shop(3, 3, choices, seed)
        # A sweep does not offer every move, so from some starts the optimum is out of reach.
        runs = [jd.solve(shop, **SOFT, seed=k, params={"improve.steps": 500}) for k in range(8)]
        assert min(run.value for run in runs) == best_makespan(shop)


def test_it_beats_a_tabu_search_of_ten_times_the_steps_on_a_wide_shop():
    shop = random_shop(60, 60, seed=3)
    soft = jd.solve(shop, **SOFT, seed=1, params={"improve.steps": 600})
    tabu = jd.solve(shop, "tabu", generations=1, seed=1, params={"improve.steps": 6000})
    assert soft.value < 0.98 * tabu.value


@pytest.mark.parametrize(
    "params", [{"softness": 0}, {"softness": 1e6}, {"temperature": 0}, {"temperature": 1e6}]
)
def test_extreme_settings_and_durations_leave_a_schedule_that_is_no_worse(params):
    routes = [[{"a": 1, "b": 10**8}, ("b", 0), ("c", 10**6 * job + 1)] for job in range(6)]
    params = {f"improve.{name}": value for name, value in params.items()}
    for shop in (jd.Instance(routes), random_shop(200, 2)):
        found = jd.solve(shop, **SOFT, seed=1, params=params, stop_at_bound=False)
        assert found.value <= found.history[0].value


def test_the_sizes_of_the_batches_do_not_matter():
    shop = random_shop(8, 8, 2)
    whole, parts = softened(shop, 1, 5.0), softened(shop, 1, 5.0)
    kernel.anneal_softly(shop.arrays, whole.search, 0.2, 9)
    for size in (1, 5, 3):
        kernel.anneal_softly(shop.arrays, parts.search, 0.2, size)
    assert np.array_equal(whole.search.order, parts.search.order)


@pytest.mark.filterwarnings("ignore:.*never called its improve_wide")
def test_the_default_method_uses_it_only_where_it_gains():
    def searches(shop, **options):
        params = {"improve.steps": 1, "improve_wide.steps": 1}
        options |= {"callbacks": [lambda progress: progress.generation == 1], "params": params}
        result = jd.solve(shop, time_limit=60, seed=1, stop_at_bound=False, **options)
        return set(result.operators.values())

    wide = random_shop(50, 50)
    assert "soft-annealing" in searches(wide)
    assert "soft-annealing" not in searches(wide, use={"improve": "n5-tabu"})
    assert "soft-annealing" not in searches(random_shop(250, 10))
    assert "soft-annealing" in searches(random_shop(30, 30))
    assert "soft-annealing" not in searches(random_shop(10, 10))
    flow_shop = [[(m, 1 + (job * m) % 17) for m in range(12)] for job in range(20)]
    assert "soft-annealing" not in searches(jd.Instance(flow_shop))
    short_jobs = [job.operations[:5] for job in random_shop(500, 30).jobs]
    assert "soft-annealing" not in searches(jd.Instance(short_jobs))


def test_an_annealed_start_joins_the_population_only_if_it_is_better():
    shop = random_shop(15, 15)
    good = jd.solve(shop, generations=1, seed=1).schedule
    poor = jd.build_schedule(shop, range(len(shop.operations)))

    def first_parents(annealed):
        parents = []

        def select(members, k, *, context):
            parents.extend(map(context.decode, members))
            return members

        use = {"improve_wide": lambda schedule: annealed, "select": select}
        options = {"params": {"improve.steps": 1, "population": 1}, "time_limit": 60}
        jd.solve(shop, use=use, **options, seed=1, callbacks=[lambda _: bool(parents)])
        return parents

    assert first_parents(good)[0].makespan <= good.makespan
    assert good.makespan < first_parents(poor)[0].makespan < poor.makespan


def test_it_improves_a_shop_so_long_that_the_range_of_a_double_limits_the_softness():
    start = jd.solve(jd.generate(1000, 100, seed=1), "dispatch", seed=1).schedule
    context = jd.toolbox(start.instance, seed=1).context
    run = _SoftRun(start, context, None)
    run.search = run.search._replace(goal=-1)
    assert run.soften(0.0)
    before = kernel.sum_of_paths(start.instance.arrays, run.search, kernel.BACKWARD)
    assert kernel.anneal_softly(start.instance.arrays, run.search, 0.0, 2)
    assert kernel.sum_of_paths(start.instance.arrays, run.search, kernel.BACKWARD) < before
