"""Tables 3 and 5 of Moraglio, ten Eikelder and Tadei, beside ours. Arguments pick parts by name."""

import sys
from statistics import fmean

from repeats import SPREAD, available, heading, mean, memetic, repeat, row, spread

# Published: GTS's best, mean and seconds, then the best and mean of its tabu search alone.
TABLE_3 = {
    "la02": (655, 655, 5, 655, 663),
    "ft10": (930, 933, 67, 930, 933),
    "la19": (842, 842, 41, 842, 842),
    "la21": (1047, 1050, 117, 1048, 1063),
    "la24": (938, 943, 85, 942, 943),
    "la25": (977, 978, 91, 977, 978),
    "la27": (1235, 1240, 257, 1255, 1264),
    "la29": (1157, 1166, 316, 1167, 1177),
    "la36": (1268, 1274, 184, 1268, 1276),
    "la37": (1403, 1410, 229, 1415, 1420),
    "la38": (1201, 1202, 178, 1199, 1204),
    "la39": (1233, 1239, 207, 1233, 1247),
    "la40": (1226, 1231, 192, 1229, 1232),
    "abz7": (658, 662, 1764, 666, 668),
    "abz8": (670, 672, 1518, 680, 681),
    "abz9": (682, 687, 1250, 688, 689),
}
# Published: GTS's best and mean.
TABLE_5 = {
    "swv01": (1430, 1430),
    "swv02": (1481, 1484),
    "swv03": (1418, 1425),
    "swv04": (1482, 1488),
    "swv05": (1441, 1447),
    "swv06": (1701, 1710),
    "swv07": (1625, 1626),
    "swv08": (1774, 1781),
    "swv09": (1675, 1686),
    "swv10": (1775, 1780),
    "swv11": (3019, 3025),
    "swv12": (3040, 3071),
    "swv13": (3107, 3116),
    "swv14": (2968, 2971),
    "swv15": (2918, 2929),
}
RAISED_EFFORT = 20


def table_3() -> None:
    """GTS at the paper's effort, and its tabu search alone for the same time."""
    columns = "paper", *SPREAD, "off by", "paper's TS", "our TS", "`memetic`"
    heading("Table 3: best / mean, 30 runs (TS alone: 10)", "instance", *columns)
    for name in available(TABLE_3):
        best, average, _, *alone = TABLE_3[name]
        runs = repeat(name, "gts", 30)
        seconds, use = (
            fmean(run.seconds for run in runs),
            {"population": "random", "improve": "fifo-tabu"},
        )
        tabu = spread(repeat(name, "tabu", 10, time_limit=seconds, use=use))
        off = f"{mean(runs) / average - 1:+.2%}"
        row(
            name,
            f"{best} / {average}",
            *spread(runs),
            off,
            "{} / {}".format(*alone),
            " / ".join(tabu[:2]),
            memetic(name),
        )


def hundredth() -> None:
    """GTS with more effort, stopped at a hundredth of the paper's time."""
    heading(
        "Table 3 in a hundredth of its times: 10 runs",
        "instance",
        "paper's mean",
        *SPREAD,
        "off by",
    )
    for name in available(TABLE_3):
        _, average, seconds, *_ = TABLE_3[name]
        runs = repeat(name, "gts", 10, time_limit=seconds / 100, params={"effort": RAISED_EFFORT})
        row(name, average, *spread(runs), f"{mean(runs) / average - 1:+.2%}")


def table_5() -> None:
    """The swv instances."""
    heading("Table 5: best / mean, 3 runs", "instance", "paper", *SPREAD, "off by", "`memetic`")
    for name in available(TABLE_5):
        (best, average), runs = TABLE_5[name], repeat(name, "gts", 3)
        row(
            name,
            f"{best} / {average}",
            *spread(runs),
            f"{mean(runs) / average - 1:+.2%}",
            memetic(name),
        )


if __name__ == "__main__":
    for part in (table_3, hundredth, table_5):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
