import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import jobs_of, random_schedule, seeds, shops

import jss_deap as jd

SHOP = jd.Instance({"a": [("saw", 3), {"mill": 2, "saw": 4}], "b": [("mill", 4), ("saw", 0)]})
ROWS = [
    ("a", 1, "saw", 0, 3),
    ("a", 2, "mill", 4, 6),
    ("b", 1, "mill", 0, 4),
    ("b", 2, "saw", 4, 4),
]


def changed(index, row):
    return [*ROWS[:index], *([row] if row else []), *ROWS[index + 1 :]]


def test_a_valid_schedule_and_its_objectives():
    schedule = jd.Schedule.from_rows(SHOP, reversed(ROWS))
    assert list(schedule) == ROWS
    assert jd.verify(SHOP, schedule) == []
    assert (jd.makespan(schedule), jd.total_workload(schedule), jd.max_workload(schedule)) == (
        6,
        9,
        6,
    )
    assert schedule.completions.tolist() == [6, 4]
    assert schedule.order.tolist() == [0, 2, 3, 1]
    assert (
        pickle.loads(pickle.dumps(schedule))
        == schedule
        == jd.Schedule(SHOP, [0, 1, 1, 0], [0, 4, 0, 4])
    )


@pytest.mark.parametrize(
    ("rows", "kinds"),
    [
        (changed(0, None), ["missing"]),
        ([*ROWS, ROWS[0]], ["duplicate"]),
        (
            [*ROWS, ("c", 1, "saw", 9, 10), ("a", 3, "saw", 9, 10), ("a", 0, "saw", 9, 9)],
            ["unknown"] * 3,
        ),
        (changed(0, ("a", 1, "drill", 0, 3)), ["machine"]),
        (changed(0, ("a", 1, "saw", 0, 2)), ["duration"]),
        (changed(0, ("a", 1, "saw", -1, 2)), ["start"]),
        (changed(3, ("b", 2, "saw", 3, 3)), ["precedence"]),
        (changed(1, ("a", 2, "mill", 3, 5)), ["overlap"]),
        (changed(1, ("a", 2, "saw", 3, 7)), ["overlap"]),  # around an operation that takes no time
        (changed(1, ("a", 2, "mill", 2, 5)), ["duration", "precedence", "overlap"]),
    ],
)
def test_every_violation_is_listed(rows, kinds):
    assert [violation.kind for violation in jd.verify(SHOP, rows)] == kinds
    with pytest.raises(jd.InvalidScheduleError) as raised:
        jd.Schedule.from_rows(SHOP, rows)
    assert len(pickle.loads(pickle.dumps(raised.value)).violations) == len(kinds)


def test_a_long_operation_clashes_with_each_one_inside_it():
    shop = jd.Instance([[(0, 10)], [(0, 1)], [(0, 1)]])
    rows = [("1", 1, "0", 0, 10), ("2", 1, "0", 2, 3), ("3", 1, "0", 5, 6)]
    assert [violation.rows for violation in jd.verify(shop, rows)] == [(0, 1), (0, 2)]


@given(shops(), seeds, st.integers(-3, 3))
def test_the_verifier_agrees_with_comparing_every_pair(shop, seed, shift):
    rows, jobs = list(random_schedule(shop, seed)), jobs_of(shop)
    index = seed % len(rows)
    rows[index] = rows[index]._replace(start=rows[index].start + shift, end=rows[index].end + shift)
    valid = rows[index].start >= 0 and all(
        (jobs[i] != jobs[k] or a.end <= b.start)
        and (a.machine != b.machine or a.end <= b.start or b.end <= a.start)
        for (i, a), (k, b) in combinations(enumerate(rows), 2)
    )
    assert (jd.verify(shop, rows) == []) == valid


@pytest.mark.parametrize(
    ("machines", "starts"),
    [
        ([0, 1, 1], [0, 4, 0, 4]),
        ([0, 1, 1, 2], [0, 4, 0, 4]),
        ([0, 1, 1, -1], [0, 4, 0, 4]),
        ([1, 1, 1, 0], [0, 4, 0, 4]),
        ([0, 1, 1, 0], [0, 4.5, 0, 4]),
        ([0, 1, 1, 0], [0, 2**63, 0, 4]),
        ([0, 1, 1, 0], [0, np.nan, 0, 4]),
        ([0, 1, 1, 0], [0, 0, 0, 0]),
        ([0, 1, 1, [0]], "0404"),
    ],
)
def test_an_invalid_schedule_cannot_be_made(machines, starts):
    with pytest.raises(jd.InputError):
        jd.Schedule(SHOP, machines, starts)
