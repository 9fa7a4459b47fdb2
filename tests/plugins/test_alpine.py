import numpy as np
import pytest
from hypothesis import given, settings
from support import ENCODINGS, random_schedule, random_shop, seeds, shops

import jss_deap as jd
from jss_deap_plugins.alpine import programs
from jss_deap_plugins.alpine.niches import is_assessed
from jss_deap_plugins.alpine.pb_ilpia import closed_form

SHOP = random_shop(6, 5, 3)


def test_each_y_is_its_least_feasible_value():
    # The two operations on "m" have heads 0 and 2, so equation 6 needs H * y >= 4 + 2 - 0.
    assigned = random_schedule(jd.Instance([[("m", 3)], [("other", 2), ("m", 4)]]))
    y = programs.relaxed_precedences(assigned, np.array([0]), np.array([2]), 400, jd.Budget())
    assert y == pytest.approx([6 / 400])


@settings(max_examples=60)
@given(seeds)
def test_the_simplex_and_the_closed_form_give_one_makespan(seed):
    rng = np.random.default_rng(seed)  # durations of 1 to 3 make ties common
    assigned = random_schedule(jd.Instance(rng.integers(1, 4, (5, 4, 2))))
    assert programs.solve(assigned, 100, jd.Budget()) == closed_form(assigned)


@given(shops(), seeds)
def test_the_programs_solve_awkward_shops(shop, seed):
    assigned = random_schedule(shop, seed)
    schedule = programs.solve(assigned, 100, jd.Budget())
    assert jd.verify(shop, schedule) == []
    assert schedule.machines.tolist() == assigned.machines.tolist()


def test_h_grows_tenfold_until_there_is_a_solution(monkeypatch):
    tried, relax = [], programs.relaxed_precedences
    monkeypatch.setattr(
        programs, "relaxed_precedences", lambda *given: tried.append(given[3]) or relax(*given)
    )
    assigned = random_schedule(jd.Instance([[("m", 10)], [("m", 10)]]))
    assert programs.solve(assigned, 0.1, jd.Budget()).makespan == 20
    assert tried == [1, 10, 100]


def test_a_large_shop_is_told_what_to_use_instead():
    with pytest.warns(UserWarning, match="closed form.*memetic") as warned:
        jd.solve(jd.read("ta71"), "alpine", generations=1, params={"population": 3}, seed=1)
    assert len(warned) == 1


def test_cdr_and_o2s_each_lower_the_mean():
    def mean(start, search):
        use = {
            "population": start,
            "decode": jd.Preset("pb-ilpia", solver="closed-form"),
            "improve": search,
        }
        toolbox = jd.toolbox(SHOP, "machine-assignment", use=use, seed=1)
        population = toolbox.population(n=50)
        machines = list(map(list, population))
        improved = [toolbox.improve(each)[0] for each in population]
        assert list(map(list, improved)) == machines
        return np.mean([each.fitness.values for each in improved])

    assert mean("cdr", "o2s") < mean("cdr", "none") < mean("random", "none") > mean("random", "o2s")


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("shop", [SHOP, random_shop(6, 5)], ids=["flexible", "classic"])
def test_niches_assess_one_member_each_unless_it_meets_the_criterion(shop, encoding):
    toolbox = jd.toolbox(shop, encoding, seed=1)
    niche, assessed = toolbox.context.bind("niche", "kmeans"), []

    def assess(individuals):
        assessed.extend(individuals)
        for each in individuals:
            each.fitness.values = toolbox.evaluate(each)
        return individuals

    members = niche(toolbox.population(n=20), assess, 0)
    assert len(assessed) == sum(map(is_assessed, members)) == min(4, len(set(map(bytes, members))))
    known = {each.fitness.values[0] for each in assessed}
    assert all(round(each.fitness.values[0]) in known for each in members)
    members = niche(members, assess, 10**6)
    assert len(assessed) == 20
    assert all(each.fitness.values == toolbox.evaluate(each) for each in members)


def test_niches_group_by_durations_not_by_machines():
    toolbox = jd.toolbox(
        jd.Instance([[{"a": 1, "b": 50, "c": 2, "d": 51}]]),
        "machine-assignment",
        use={"improve": None},
    )

    def assess(individuals):
        return [toolbox.improve(each)[0] for each in individuals]

    members = toolbox.context.bind("niche", "kmeans")(
        [jd.Individual("i", [m]) for m in range(4)], assess, 10, share=0.5
    )
    assert [round(each.fitness.values[0]) for each in members] in ([1, 50, 2, 50], [1, 51, 2, 51])


def test_the_mutation_avoids_the_elites_machines():
    shop = jd.Instance([[dict.fromkeys("abcd", 1)]])
    toolbox = jd.toolbox(shop, "machine-assignment", use={"mutate": "unused-machine"}, seed=1)
    population = [jd.Individual("i", [machine]) for machine in range(4)]
    for value, member in enumerate(population):
        member.fitness.values = (value,)
    toolbox.context.bind("learn", "operation-belief")(population, elites=2)
    assert {toolbox.mutate(jd.Individual("i", [0]))[0][0] for _ in range(40)} == {2, 3}


def test_the_criterion_rises_by_one_on_stagnation():
    criteria = []

    def niche(population, assess, criterion):
        criteria.append(criterion)
        return assess(population)

    shop = jd.Instance([[{"a": 5, "b": 5}]])
    jd.solve(
        shop,
        "alpine",
        use={"niche": niche},
        params={"stagnation": 2, "population": 4},
        generations=5,
        stop_at_bound=False,
    )
    assert criteria == [5, 5, 6, 6, 7]
