"""What a run gives back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jss_deap.io.schedules import write_with_run
from jss_deap.model.schedule import Schedule
from jss_deap.runtime.ledger import Improvement

__all__ = ["Interrupted", "Result"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A verified schedule, with all that it takes to judge and repeat the run that found it."""

    schedule: Schedule
    objective: str
    value: float
    lower_bound: float | None
    """A value that no schedule can beat; None if the objective has no bound."""
    best_known: int | None
    """A benchmark's best published makespan, if that is the objective."""
    method: str
    encoding: str
    operators: Mapping[str, str]
    """The operator in each slot."""
    params: Mapping[str, Any]
    """Every parameter's value, the method's and, as "slot.name", the operators'."""
    seed: int
    threads: int
    budget: Mapping[str, float | None]
    """The `time_limit`, `generations` and `target` that applied."""
    stop_reason: str
    """One of optimal, target, time, generations, callback, interrupted, or finished by itself."""
    seconds: float
    """Search time, without reading and compiling."""
    generations: int
    evaluations: int
    iterations: int
    """Local-search moves made."""
    history: tuple[Improvement, ...]
    details: Mapping[str, Any]
    """Whatever else the method reports."""

    @property
    def makespan(self) -> int:
        """The schedule's makespan, whatever the objective."""
        return self.schedule.makespan

    @property
    def optimal(self) -> bool:
        """Whether the value is proven best, by meeting the lower bound."""
        return self.lower_bound is not None and self.value <= self.lower_bound

    @property
    def gap(self) -> float | None:
        """The share by which the value exceeds the best known one or, without that, the bound."""
        return relative_gap(self.value, self.best_known or self.lower_bound)

    def summary(self) -> dict[str, Any]:
        """Return everything but the schedule and the history, as `--json` prints it."""
        own = {
            key: value for key, value in vars(self).items() if key not in ("schedule", "history")
        }
        return {
            "instance": self.schedule.instance.name,
            "makespan": self.makespan,
            "optimal": self.optimal,
            "gap": self.gap,
            **own,
            "jss_deap": version("jss-deap"),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the schedule, atomically, as `.csv`, or as `.json` with the summary and history."""
        history = [point._asdict() for point in self.history]
        write_with_run(self.schedule, Path(path), {**self.summary(), "history": history})

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method} on {self.schedule.instance.name}: {self.objective} "
            f"{self.value}{' (optimal)' * self.optimal} in {self.seconds:.2f} s, seed {self.seed}>"
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the best found so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def relative_gap(value: float, reference: float | None) -> float | None:
    """Return by what share a value exceeds a reference, if that can be said."""
    if value == reference:
        return 0.0
    return (value - reference) / abs(reference) if reference else None
