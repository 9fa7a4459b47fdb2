"""Speed, start-up, memory and punctuality, each beside its target. Run nothing else meanwhile."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from measure import COMMAND, hardware, run, solve

import jss_deap as jd
from jss_deap.operators.local_search import soft_annealing, tabu

REPEATS = 3


def main() -> None:
    """Print a Markdown table of medians."""
    solve("mk10", "-m", "ga", "-t", 0.1)  # fill the cache
    print(f"{hardware()}\n\n| measure | result | target |\n|---|--:|--:|")
    for row in _rows():
        print("|", " | ".join(row), "|", flush=True)


def _rows() -> Iterator[tuple[str, str, str]]:
    """Yield what is measured, its result and its target."""
    # For each seed, a run on one thread and a run on two. An annealing's moves would count too.
    tabu_only = "ta41", "-t", 5, "--use", "improve_wide=none"
    pairs = [
        [solve(*tabu_only, "--seed", seed, "--threads", n) for n in (1, 2)]
        for seed in range(REPEATS)
    ]
    rates = [[each["iterations"] / each["seconds"] for each in pair] for pair in pairs]
    yield (
        "tabu moves a second, one core, ta41",
        f"{median(one for one, _ in rates):,.0f}",
        "200,000 or more",
    )
    yield "two threads over one", f"{median(two / one for one, two in rates):.2f}", "1.7 or more"
    yield "`memetic`'s time outside its kernels, ta41", f"{_python_share():.1%}", "under 3%"
    runs = _repeat("mk10", "-m", "ga", "-t", 3)
    yield (
        "`ga` evaluations a second, mk10",
        f"{median(r['evaluations'] / r['seconds'] for r in runs):,.0f}",
        "15,000 or more",
    )
    yield "`--help`", f"{median(run('--help')[1] for _ in range(9)):.2f} s", "under 0.5 s"
    usual = _repeat("ta41", "-t", 5)
    yield (
        "a warm `solve` adds, ta41",
        f"{median(r['wall'] - r['seconds'] for r in usual):.2f} s",
        "under 1.5 s",
    )
    with tempfile.TemporaryDirectory() as empty_cache:
        os.environ["NUMBA_CACHE_DIR"] = empty_cache
        cold = solve("ta41", "-t", 1)
    del os.environ["NUMBA_CACHE_DIR"]
    yield (
        "the first `solve` adds, compiling",
        f"{cold['wall'] - cold['seconds']:.1f} s",
        "under 25 s",
    )
    for name in ("ta41", "bel00"):
        overrun = max(r["seconds"] - 1 for r in _repeat(name, "-t", 1, "--no-stop-at-bound"))
        yield f"worst overrun of a 1 s limit, {name}", f"{overrun:.3f} s", "under 0.1 s"
    yield "peak memory, ta41", f"{max(r['megabytes'] for r in usual):.0f} MB", "under 400 MB"
    yield "a study of 1,000 short runs adds, for each", f"{_study_overhead():.0f} ms", "under 50 ms"
    yield "from Ctrl-C to exit, with the plan saved, ta41", f"{_interruption():.2f} s", "under 1 s"


def _repeat(name: str, *options: object) -> list[dict[str, Any]]:
    """Solve an instance with each seed."""
    return [solve(name, *options, "--seed", seed) for seed in range(REPEATS)]


def _python_share() -> float:
    """Time the search kernels' calls in a run on one thread; all the rest counts as Python."""
    shop = jd.read("ta41")
    kernel_seconds: list[float] = []

    def timed(kernel: Callable[..., bool]) -> Callable[..., bool]:
        def call(*arguments: Any) -> bool:
            began = time.perf_counter()
            unfinished = kernel(*arguments)
            kernel_seconds.append(time.perf_counter() - began)
            return unfinished

        return call

    jd.solve(shop, time_limit=1)  # loads the kernels, which the clock below would count
    with (
        patch.object(tabu, "tabu_search", timed(tabu.tabu_search)),
        patch.object(soft_annealing, "anneal_softly", timed(soft_annealing.anneal_softly)),
    ):
        seconds = jd.solve(shop, time_limit=10, seed=1, threads=1).seconds
    return 1 - sum(kernel_seconds) / seconds


def _study_overhead() -> float:
    """Time the whole command on one worker, with its start and its report, less the searches."""
    with tempfile.TemporaryDirectory() as folder:
        design = Path(folder, "study.toml")
        design.write_text('instances = ["ta0[1-5]"]\nseeds = 200\n[methods.dispatch]')
        _, wall, _ = run("study", design, "-o", f"{folder}/out", "--workers", 1)
        runs = jd.read_study(f"{folder}/out").runs
    return 1000 * (wall - runs["seconds"].sum()) / len(runs)


def _interruption() -> float:
    """Return the seconds from Ctrl-C to the command's exit, and check that it saved a plan."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["solve", "ta41", "-t", "60", "-o", f"{folder}/plan.csv"]
        with subprocess.Popen(
            [*COMMAND, *arguments],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            time.sleep(4)
            began = time.perf_counter()
            process.send_signal(signal.SIGINT)
        seconds = time.perf_counter() - began
        jd.read_schedule(jd.read("ta41"), f"{folder}/plan.csv")
    return seconds


if __name__ == "__main__":
    main()
