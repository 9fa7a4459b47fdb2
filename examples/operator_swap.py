"""Swap one operator of a method, and compare the outcomes at equal effort."""

from statistics import fmean, stdev

import jss_deap as jd

shop = jd.read("ta01")
for crossover in ("pox", "jox", "gox", "ppx", "msx"):
    values = [
        jd.solve(shop, "ga", use={"mate": crossover}, generations=40, seed=seed).value
        for seed in range(1, 6)
    ]
    print(
        f"{crossover}: mean {fmean(values):.0f}, deviation {stdev(values):.0f}, best {min(values)}"
    )
