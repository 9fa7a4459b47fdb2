"""The gap to the best known makespan at a given time, as a Markdown table.

Run nothing else meanwhile. With --peer, CP-SAT runs beside it with as many workers as there are
cores and with 8, from no hint, and the better of the two counts.
"""

import argparse
import os
from statistics import fmean

from measure import hardware, solve

PANELS = {
    "standard": "ft10 la29 la40 abz7 swv01 swv11 ta21 ta41 dmu16 dmu46 mk06 mk10 mk15 "
    "dpp07a dpp13a dpp18a seti5xyz la29_rdata abz7_vdata behnke56",
    # The same families again. No setting was chosen on these.
    "unseen": "abz9 swv04 swv12 ta26 ta47 dmu19 dmu49 dpp09a dpp14a abz9_vdata behnke58",
}


def main() -> None:
    """Print a row for each instance, then the means."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=["standard"], help=f"instances, or {list(PANELS)}"
    )
    parser.add_argument("-t", type=float, default=10, help="seconds for each run")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--peer", action="store_true", help="run CP-SAT too")
    options = parser.parse_args()

    print(f"{hardware()}; {options.t:g} s, {options.seeds} seed(s)\n")
    print("| instance | best known | makespan | gap | moves/s |" + " CP-SAT gap |" * options.peer)
    print("|---" + "|--:" * (4 + options.peer) + "|")
    runs, gaps, peer_gaps = [], [], []
    for name in (name for word in options.names for name in PANELS.get(word, word).split()):
        own = [solve(name, "-t", options.t, "--seed", seed + 1) for seed in range(options.seeds)]
        runs += own
        gaps.append(fmean(run["gap"] for run in own))
        speed = fmean(run["iterations"] / run["seconds"] for run in own)
        value = fmean(run["value"] for run in own)
        cells = [name, own[0]["best_known"], f"{value:.1f}", f"{gaps[-1]:.2%}", f"{speed:,.0f}"]
        if options.peer:
            peer_gaps.append(_peer_gap(name, options.t))
            cells.append(f"{peer_gaps[-1]:.2%}")
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print(
        f"| **mean** | | | **{fmean(gaps):.2%}** | |"
        + (f" **{fmean(peer_gaps):.2%}** |" if peer_gaps else "")
    )
    print(f"\nLongest search: {max(run['seconds'] for run in runs):.3f} s.")
    print(f"Peak memory: {max(run['megabytes'] for run in runs):.0f} MB.")


def _peer_gap(name: str, seconds: float) -> float:
    options = (
        "-m",
        "cpsat",
        "-t",
        seconds,
        "--seed",
        1,
        "-p",
        "hint=no",
        "--use",
        "population=random",
    )
    return min(solve(name, *options, "-p", f"workers={n}")["gap"] for n in {os.cpu_count(), 8})


if __name__ == "__main__":
    main()
