"""A chromosome as the paper prints it."""

from itertools import zip_longest
from typing import Any

from numpy.typing import NDArray

import jss_deap as jd


def matrix(schedule: jd.Schedule, order: NDArray[Any]) -> str:
    """Return a line for each job: its turn, (machine, start, duration, end) cells, and its end."""
    jobs, rows = schedule.instance.jobs, iter(schedule)
    turns = list(dict.fromkeys(schedule.instance.arrays.job[order].tolist()))
    widest = max(len(job.operations) for job in jobs)
    lines = [["job", "order", *(f"x{step}" for step in range(1, widest + 1)), "Cmax"]]
    for index, job in enumerate(jobs):
        own = [next(rows) for _ in job.operations]
        cells = [f"({row.machine}, {row.start}, {row.end - row.start}, {row.end})" for row in own]
        padding = [""] * (widest - len(cells))
        lines.append([job.name, str(turns.index(index) + 1), *cells, *padding, str(own[-1].end)])
    widths = [max(map(len, column)) for column in zip_longest(*lines)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
