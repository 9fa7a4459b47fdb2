"""Table 1 of Wang and Li beside ours. The convergence curve goes to the file named, or out/."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from repeats import SPREAD, available, heading, mean, memetic, repeat, row, spread

import jss_deap as jd

# Published: the generations, then the best, mean and worst of CGA and of the plain GA.
TABLE_1 = {
    "la01": (50, (666, 666.9, 675), (667, 673.4, 705)),
    "la06": (50, (926, 926, 926), (926, 936, 956)),
    "la11": (50, (1222, 1222, 1222), (1222, 1236, 1245)),
    "la16": (5000, (945, 948.1, 956), (960, 976.6, 993)),
    "la21": (10_000, (1051, 1078, 1103), (1147, 1154, 1161)),
}
RUNS = 20
PLAIN = {"population": "random", "select": jd.Preset("tournament", size=2), "mutate": "swap"}


def main(picture: Path) -> None:
    """Run both algorithms for the paper's generations, without the stop on stagnation."""
    heading(
        f"Table 1: {RUNS} runs",
        "instance",
        "method",
        "generations",
        "paper",
        *SPREAD,
        "off by",
        "`memetic`",
    )
    for name in available(TABLE_1):
        generations, *published = TABLE_1[name]
        options = {"generations": generations, "stop_at_bound": False, "params": {"patience": None}}
        runs = {
            "CGA": repeat(name, "cga", RUNS, **options),
            "plain GA": repeat(name, "cga", RUNS, use=PLAIN, **options),
        }
        scale = memetic(name)
        for (label, results), paper in zip(runs.items(), published, strict=True):
            off = f"{mean(results) / paper[1] - 1:+.2%}"
            row(
                name,
                label,
                f"{generations:,}",
                " / ".join(map(str, paper)),
                *spread(results),
                off,
                scale,
            )
        if name == "la16":
            draw(runs, generations, picture)


def draw(runs: dict[str, list[jd.Result]], generations: int, path: Path) -> None:
    """Plot the mean and the range of the best makespan so far."""
    figure, steps = Figure(figsize=(6.4, 3.6), layout="constrained"), np.arange(1, generations + 1)
    axes = figure.subplots()
    for (label, results), style in zip(runs.items(), ("-", "--"), strict=True):
        curves = []
        for result in results:
            _, when, _, values = np.array(result.history).T
            curves.append(values[when.searchsorted(steps, "right") - 1])
        axes.plot(steps, np.mean(curves, axis=0), style, label=label)
        axes.fill_between(steps, np.min(curves, axis=0), np.max(curves, axis=0), alpha=0.15)
    axes.axhline(
        results[0].best_known, color="black", linewidth=0.8, linestyle=":", label="optimum"
    )
    axes.set(xscale="log", xlabel="generation", ylabel="best makespan", xlim=(1, generations))
    axes.set_title(f"la16: mean and range of {RUNS} runs")
    axes.legend(frameon=False)
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "out/cga-la16.png"))
