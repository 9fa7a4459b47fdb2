import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import jobs_of, longest_paths, options_of, random_plan, random_shop, seeds, shops

import jss_deap as jd

DECODERS = ["semi-active", "active", "giffler-thompson"]


@given(shops(), seeds, st.sampled_from(DECODERS), st.booleans())
def test_every_decoder_gives_a_valid_schedule(shop, seed, decoder, choose):
    order, machines = random_plan(shop, np.random.default_rng(seed))
    schedule = jd.build_schedule(shop, order, None if choose else machines, decoder=decoder)
    assert jd.verify(shop, schedule) == []
    assert choose or schedule.machines.tolist() == machines
    assert jd.build_schedule(shop, schedule.order, schedule.machines).makespan <= schedule.makespan


@given(shops(), seeds)
def test_semi_active_times_are_longest_paths(shop, seed):
    order, machines = random_plan(shop, np.random.default_rng(seed))
    sequences = [[o for o in order if machines[o] == m] for m in range(len(shop.machines))]
    assert (
        jd.build_schedule(shop, order, machines).ends.tolist() == longest_paths(shop, sequences)[0]
    )


@given(seeds, st.sampled_from(DECODERS[1:]))
def test_in_an_active_schedule_nothing_can_start_earlier(seed, decoder):
    shop = random_shop(5, 3, 2, seed)
    schedule = jd.build_schedule(
        shop, *random_plan(shop, np.random.default_rng(seed)), decoder=decoder
    )
    rows = list(schedule)
    for index, row in enumerate(rows):
        for start in {0, *(other.end for other in rows)}:
            earlier = row._replace(start=start, end=start + row.end - row.start)
            assert start >= row.start or jd.verify(
                shop, [*rows[:index], earlier, *rows[index + 1 :]]
            )


@given(shops(), seeds)
def test_giffler_thompson_is_the_textbook_procedure(shop, seed):
    order, machines = random_plan(shop, np.random.default_rng(seed))
    jobs = jobs_of(shop)
    # Distinct powers of two leave no ties for the two versions to break differently.
    shop = jd.Instance(
        [
            [(machines[o], 2 ** order[o]) for o in range(len(jobs)) if jobs[o] == j]
            for j in range(len(shop.jobs))
        ],
        shop.machines,
    )
    work, ends = [options[m] for options, m in zip(options_of(shop), machines, strict=True)], {}
    while len(ends) < len(jobs):
        starts = {
            o: max(
                [ends[p] for p in ends if jobs[p] == jobs[o] or machines[p] == machines[o]],
                default=0,
            )
            for o in range(len(jobs))
            if o not in ends and (o == jobs.index(jobs[o]) or o - 1 in ends)
        }
        first = min(starts, key=lambda o: starts[o] + work[o])
        conflict = [
            o
            for o in starts
            if machines[o] == machines[first] and starts[o] < starts[first] + work[first]
        ]
        chosen = min(conflict, key=order.index)
        ends[chosen] = starts[chosen] + work[chosen]
    assert (
        dict(enumerate(jd.build_schedule(shop, order, decoder="giffler-thompson").ends.tolist()))
        == ends
    )


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_free_operation_goes_where_it_ends_first(decoder):
    shop = jd.Instance([[("fast", 9)], [{"fast": 1, "slow": 5}]])
    expected = ("fast", 0, 1) if decoder == "giffler-thompson" else ("slow", 0, 5)
    order = [1, 0] if decoder == "giffler-thompson" else [0, 1]
    assert list(jd.build_schedule(shop, order, decoder=decoder))[1][2:] == expected


@pytest.mark.parametrize(
    ("order", "machines", "message"),
    [
        ([0, 1], None, "expected 3 whole numbers"),
        ([0, 1, 2**32 + 2], None, "expected 3 whole numbers"),
        ([0, 1, 3], None, "position 2 holds 3"),
        ([0, 1, -1], None, "position 2 holds -1"),
        ([0, 0, 2], None, "appears twice"),
        ([1, 0, 2], None, 'job "1" operation 2 comes before'),
        ([0, 1, 2], [0, 1, 7], 'job "2" operation 1 cannot run on machine index 7'),
        ([0, 1, 2], [0, 1, -2], "cannot run on machine index -2"),
    ],
)
def test_no_bad_plan_reaches_a_decoder(order, machines, message):
    with pytest.raises(jd.InputError, match=message):
        jd.build_schedule(jd.Instance([[(0, 1), (1, 1)], [(0, 1)]]), order, machines)


def test_times_at_the_limit_do_not_overflow():
    shop = jd.Instance([[(0, 7 * 10**8), (1, 3 * 10**8)], [(1, 10**8), (0, 9 * 10**8)]])
    for search in ("n7-tabu", "annealing"):
        result = jd.solve(
            shop,
            generations=2,
            stop_at_bound=False,
            seed=1,
            use={"improve": search, "population": "random"},
        )
        assert result.value == 16 * 10**8
