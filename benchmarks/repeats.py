"""Seeded runs, one on each core, and the Markdown tables that the reproductions print."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from statistics import fmean
from typing import Any

import jss_deap as jd

SPREAD = ("best", "mean", "worst", "seconds", "evaluations")
read = cache(jd.read)


def available(names: Iterable[str]) -> Iterator[str]:
    """Yield the instances that can be read, with a notice for each of the others."""
    for name in names:
        try:
            read(name)
        except jd.InputError as error:
            print(f"Left out: {error}", file=sys.stderr)
        else:
            yield name


def repeat(name: str, method: str, runs: int, **options: Any) -> list[jd.Result]:
    """Run seeds 1 to `runs`, each on one thread."""
    return list(_pool().map(_solve, [(name, method, seed + 1, options) for seed in range(runs)]))


def spread(results: Sequence[jd.Result]) -> list[str]:
    """Return the cells that `SPREAD` names."""
    values = [result.value for result in results]
    seconds, evaluations = fmean(r.seconds for r in results), fmean(r.evaluations for r in results)
    return [
        f"{min(values)}",
        f"{fmean(values):.1f}",
        f"{max(values)}",
        f"{seconds:.2f}",
        f"{evaluations:,.0f}",
    ]


def mean(results: Sequence[jd.Result]) -> float:
    """Return the mean value."""
    return fmean(result.value for result in results)


def memetic(name: str) -> float:
    """Return what the default method finds in one second on all cores, for scale."""
    return jd.solve(read(name), time_limit=1, seed=1).value


def heading(title: str, *columns: str) -> None:
    """Begin a table."""
    print(f"\n### {title}\n")
    row(*columns)
    print("|---" + "|--:" * (len(columns) - 1) + "|")


def row(*cells: object) -> None:
    """Print a table's row."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


@cache
def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor()


def _solve(job: tuple[str, str, int, dict[str, Any]]) -> jd.Result:
    name, method, seed, options = job
    return jd.solve(read(name), method, seed=seed, threads=1, **options)
