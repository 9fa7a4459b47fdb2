"""Every benchmark, briefly: each schedule is verified and each bound held against the published."""

import argparse
import sys
from statistics import fmean

from measure import hardware

import jss_deap as jd


def main() -> None:
    """Print the totals, and exit with 1 if any result contradicts a published bound."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-t", type=float, default=0.3, help="seconds for each instance")
    seconds = parser.parse_args().t

    results, contradictions = [], []
    for name, entry in jd.benchmarks().items():
        results.append(result := jd.solve(jd.read(name), time_limit=seconds, seed=1))
        if result.value < entry.lower_bound or result.lower_bound > entry.best_known:
            contradictions.append(name)
    print(f"{hardware()}; {seconds:g} s each")
    print(f"{len(results)} verified schedules; mean gap {fmean(r.gap for r in results):.2%}")
    print(f"at or under the best known: {sum(r.gap <= 0 for r in results)}")
    print(f"proven optimal by our own bound: {sum(r.optimal for r in results)}")
    print(f"longest search: {max(r.seconds for r in results):.3f} s")
    print(f"contradictions of a published bound: {', '.join(contradictions) or 'none'}")
    sys.exit(bool(contradictions))


if __name__ == "__main__":
    main()
