from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import jobs_of, random_schedule, random_shop, seeds, sequences_of, shops

import jss_deap as jd

SHOP = random_shop(6, 5, 3)


def vary(slot, name, seed, shop=SHOP, **params):
    """Return the plans of parents and children, as lists."""
    toolbox = jd.toolbox(shop, use={slot: jd.Preset(name, **params)}, seed=seed)
    parents = toolbox.population(n=2 if slot == "mate" else 1)
    children = getattr(toolbox, slot)(*map(toolbox.clone, parents))
    return [
        [array.tolist() for array in toolbox.context.read(each)] for each in (*parents, *children)
    ]


def precedences(order):
    return set(combinations(order, 2))


@given(shops(), seeds, st.sampled_from(["ppx", "four-pointer", "msx"]))
def test_an_order_common_to_both_parents_survives(shop, seed, name):
    (a, _), (b, _), *children = vary("mate", name, seed, shop)
    for order, _ in children:
        assert precedences(a) & precedences(b) <= precedences(order)


@pytest.mark.parametrize(
    "name", ["pox", "jox", "gox", "ppx", "four-pointer", "msx", "path-relinking"]
)
def test_order_crossovers_mix_both_parents(name):
    (a, on_a), (b, on_b), *children = vary("mate", name, 1)
    for order, machines in children:
        assert precedences(order) & (precedences(a) - precedences(b))
        assert precedences(order) & (precedences(b) - precedences(a))
        assert all(machine in pair for machine, *pair in zip(machines, on_a, on_b, strict=True))


@given(seeds)
def test_pox_keeps_a_job_in_place_and_the_rest_in_the_other_order(seed):
    (a, _), (b, _), (child, _), _ = vary("mate", "pox", seed, jobs=1)
    job = jobs_of(SHOP)
    assert any(
        all(x == y for x, y in zip(a, child, strict=True) if job[x] == kept)
        and [o for o in child if job[o] != kept] == [o for o in b if job[o] != kept]
        for kept in range(6)
    )


@given(seeds, st.sampled_from(["assignment", "assignment-two-point", "row"]))
def test_machine_crossovers_exchange_machines_and_keep_orders(seed, name):
    (a, on_a), (b, on_b), (c, on_c), (d, on_d) = vary("mate", name, seed)
    assert (c, d) == (a, b)
    assert list(map(sorted, zip(on_a, on_b, strict=True))) == list(
        map(sorted, zip(on_c, on_d, strict=True))
    )
    assert name != "row" or len({jobs_of(SHOP)[o] for o in range(30) if on_a[o] != on_c[o]}) <= 1


@given(seeds, st.sampled_from([0, 0.25, 0.5, 1]))
def test_path_relinking_stays_on_a_shortest_path(seed, share):
    shop = random_shop(8, 5, seed=seed)
    toolbox = jd.toolbox(shop, use={"mate": jd.Preset("path-relinking", share=share)})
    a, b = random_schedule(shop, seed), random_schedule(shop, seed + 1)
    child = toolbox.decode(toolbox.mate(toolbox.encode(a), toolbox.encode(b))[0])

    def swaps(x, y):
        pairs = zip(sequences_of(x), sequences_of(y), strict=True)
        return sum(len(precedences(p) - precedences(q)) for p, q in pairs)

    assert swaps(a, child) + swaps(child, b) == swaps(a, b)
    assert abs(swaps(a, child) / swaps(a, b) - share) <= (0 if share in (0, 1) else 0.45)


def test_distance_by_hand():
    shop = jd.Instance([[("a", 1)], [("a", 1)], [{"a": 1, "b": 1}]])
    first = jd.build_schedule(shop, [0, 1, 2], [0, 0, 0])
    assert jd.distance(first, jd.Schedule(shop, [0, 0, 0], [5, 7, 9])) == 0
    assert jd.distance(first, jd.build_schedule(shop, [2, 0, 1], [0, 0, 0])) == 2 + 1 + 1
    assert jd.distance(first, jd.build_schedule(shop, [2, 1, 0], [0, 0, 1])) == 4 + 1 + 1
    with pytest.raises(jd.InputError, match="one shop"):
        jd.distance(first, random_schedule(SHOP))


@given(seeds)
def test_each_mutation_makes_its_one_change(seed):
    job = jobs_of(SHOP)
    (old, machines), (new, same) = vary("mutate", "swap", seed)
    assert (sum(job[x] != job[y] for x, y in zip(old, new, strict=True)), machines) == (2, same)
    (old, _), (new, _) = vary("mutate", "insert", seed)
    old, new = [job[o] for o in old], [job[o] for o in new]
    assert old != new
    assert any(
        old[:i] + old[i + 1 :] == new[:k] + new[k + 1 :] for i in range(30) for k in range(30)
    )
    (old, _), (new, _) = vary("mutate", "shift", seed)
    assert any([o for o in old if o != moved] == [o for o in new if o != moved] for moved in old)
    (order, old), (same, new) = vary("mutate", "reassign", seed)
    assert (np.count_nonzero(np.subtract(old, new)), order) == (1, same)


def test_load_balancing_goes_from_the_busiest_machine_to_the_idlest():
    shop = jd.Instance([[{"a": 5, "b": 5, "c": 5}] * 4])
    toolbox = jd.toolbox(shop, "machine-assignment", use={"mutate": "load-balancing"})
    (mutant,) = toolbox.mutate(jd.Individual("i", [0, 0, 0, 1]))
    assert Counter(mutant) == {0: 2, 1: 1, 2: 1}
    assert mutant[3] == 1
