from rich.cells import cell_len
from support import random_schedule, random_shop

import jss_deap as jd
from jss_deap.report.terminal_gantt import terminal_gantt


def test_bars_stand_where_the_work_is():
    shop = jd.Instance(
        {"A": [("saw", 4), ("mill", 6)], "B": [("mill", 2)]}, ["saw", "mill", "idle"]
    )
    chart = terminal_gantt(jd.build_schedule(shop, [2, 0, 1]), 25, colour=False)
    assert chart.plain.splitlines() == [
        " saw A=======............",
        "mill B###....A===========",
        "idle ....................",
        "     0                 10",
    ]


def test_names_stay_text_and_wide_ones_keep_the_columns():
    shop = jd.Instance(
        {"[red]x[/]": [("锯床", 5)], "\x1b[2J": [("a very long name for a machine", 5)]}
    )
    lines = terminal_gantt(random_schedule(shop), 60, colour=True).plain.splitlines()
    assert "[red]x[/]" in lines[0]
    assert "\\x1b[2J" in lines[1]
    assert set(map(cell_len, lines)) == {60}


def test_a_large_or_instant_shop_still_draws():
    assert (
        "30 busiest of 40"
        in terminal_gantt(random_schedule(random_shop(2, 40)), 80, colour=True).plain
    )
    assert terminal_gantt(
        random_schedule(jd.Instance([[(0, 0)]])), 12, colour=False
    ).plain.startswith("0 ....")
