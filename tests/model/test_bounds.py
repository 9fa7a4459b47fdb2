from hypothesis import given, settings
from support import best_makespan, best_workloads, tiny_shops

import jss_deap as jd
from jss_deap.model.bounds import makespan_bounds, max_workload_bound


@settings(max_examples=300)
@given(tiny_shops)
def test_no_bound_exceeds_the_optimum(shop):
    assert jd.makespan_bound(shop) <= best_makespan(shop)
    assert max_workload_bound(shop) <= best_workloads(shop)[1]


def test_the_one_machine_bound_sees_a_subset_with_late_heads_and_long_tails():
    crowded = [[(f"in {job}", 10), ("press", 5), (f"out {job}", 10)] for job in range(2)]
    bounds = makespan_bounds(jd.Instance([*crowded, [("press", 1)]]))
    assert (bounds["longest job"], bounds["one machine"]) == (25, 30)


def test_the_group_bound_spreads_work_over_its_machines_only():
    shop = jd.Instance([[(f"in {job}", 2), {"a": 5, "b": 5}] for job in range(4)])
    assert makespan_bounds(shop)["machine groups"] == 12 == best_makespan(shop)


def test_a_group_need_not_use_all_its_machines():
    shop = jd.Instance([[{"a": 1, "b": 1}, ("c", 20), {"a": 1, "b": 1}]])
    assert jd.makespan_bound(shop) == 22
