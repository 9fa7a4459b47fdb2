"""One run of one method on one shop."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from deap.base import Toolbox

from jss_deap.engine import settings
from jss_deap.engine.interrupts import deferred_interrupts
from jss_deap.engine.result import Interrupted, Result
from jss_deap.engine.run import Run
from jss_deap.engine.settings import ObjectiveChoice
from jss_deap.engine.toolboxes import DEFAULT_USE, fill_toolbox, new_context
from jss_deap.errors import InputError, PluginError, failure, quote
from jss_deap.model.instance import Instance, require_instance
from jss_deap.model.schedule import require_valid
from jss_deap.registry.entries import Method, Objective, Use
from jss_deap.registry.parameters import check_values, with_defaults
from jss_deap.registry.store import REGISTRY
from jss_deap.runtime.budget import Budget
from jss_deap.runtime.compiling import free_compilation
from jss_deap.runtime.ledger import Callback, Ledger
from jss_deap.runtime.randomness import seeded_globals
from jss_deap.runtime.slots import BudgetSpent
from jss_deap.runtime.tasks import Tasks

__all__ = ["solve"]


def solve(
    instance: Instance,
    method: str = "memetic",
    *,
    objective: ObjectiveChoice = "makespan",
    time_limit: float | None = None,
    generations: int | None = None,
    target: float | None = None,
    stop_at_bound: bool = True,
    seed: int | None = None,
    threads: int | None = None,
    encoding: str | None = None,
    use: Use | None = None,
    params: Mapping[str, Any] | None = None,
    callbacks: Iterable[Callback] = (),
) -> Result:
    """Search for a schedule, and return the best, verified.

    The run ends at `time_limit` seconds, after `generations`, at `target` or at the lower bound,
    whichever comes first. Given none of the three, it takes 0.5 to 10 s, by the shop's size. One
    `seed` and a number of generations give one schedule, on any number of `threads`.

    `encoding` and `use` recompose the method. `params` holds its parameters and, as "slot.name",
    its operators'. Each callback gets a `Progress`, and may return True to stop. Ctrl-C raises
    `Interrupted`, which holds the result so far.
    """
    require_instance(instance)
    recipe: Method = REGISTRY.find("method", method)
    criterion = settings.choose_objective(objective)
    encoding = encoding or recipe.encoding
    _check_fit(recipe, criterion, encoding)
    params = settings.named_values(params, "params")
    own = {key: params.pop(key) for key in list(params) if "." not in key}
    for slot in own.keys() & DEFAULT_USE.keys() - recipe.parameters.keys():
        raise InputError(
            f'"{slot}" is a slot, not a parameter. Choose its operator with --use {slot}=NAME, '
            f"or set that operator's parameter as {slot}.KEY."
        )
    own = check_values(recipe.parameters, own, recipe.label)
    all_own = with_defaults(recipe.parameters, own, recipe.label)
    seed, threads = settings.choose_seed(seed), settings.choose_threads(threads)

    bound = criterion.lower_bound(instance)
    limits = _limits(instance, recipe, bound, time_limit, generations, target)
    goals = [goal for goal in (target, bound if stop_at_bound else None) if goal is not None]
    budget = Budget(limits["time_limit"], limits["generations"], max(goals, default=None))
    with budget.paused():
        ledger = Ledger(budget, bound, [callbacks] if callable(callbacks) else list(callbacks))
        context = new_context(instance, (criterion,), encoding, ledger, Tasks(seed, threads))
        toolbox = fill_toolbox(context, recipe.use, use, params)
        run = Run(toolbox, context)
    with seeded_globals(seed), free_compilation(budget, ledger.announce_compiling):
        interrupted = _search(recipe, toolbox, run, own)
        seconds = budget.elapsed

    with deferred_interrupts() as signals:
        result = _result(recipe, run, all_own, limits, seconds, interrupted)
    if interrupted or signals:
        raise Interrupted(result) from None
    return result


def _result(
    recipe: Method,
    run: Run,
    params: dict[str, Any],
    limits: dict[str, Any],
    seconds: float,
    interrupted: bool,
) -> Result:
    context, ledger, (objective,) = run.context, run.context._ledger, run.context.objectives
    if ledger.best is None:
        raise PluginError(f"{recipe.label} evaluated no schedule. Call run.evaluate_all() in it.")
    require_valid(run.instance, ledger.best)
    for name, slot in context._slots.items():
        params = params | {f"{name}.{key}": value for key, value in slot.params.items()}
    return Result(
        schedule=ledger.best,
        objective=objective.name,
        value=ledger.value,
        lower_bound=_checked_bound(ledger, objective),
        best_known=run.instance.best_known if objective.name == "makespan" else None,
        method=recipe.name,
        encoding=context._encoding_name,
        operators={name: slot.operator.name for name, slot in context._slots.items()},
        params=params,
        seed=context._tasks.current.seed,
        threads=run.threads,
        budget=limits,
        stop_reason="interrupted" if interrupted else _stop_reason(ledger),
        seconds=seconds,
        generations=run.budget.generation,
        evaluations=max(ledger.evaluations, 1),  # a start that was optimal is only reported
        iterations=ledger.iterations,
        history=tuple(ledger.history),
        details=run.details,
    )


def _check_fit(recipe: Method, objective: Objective, encoding: str) -> None:
    REGISTRY.find("encoding", encoding)
    wishes = (
        ("objective", objective.name, recipe.objectives),
        ("encoding", encoding, recipe.encodings),
    )
    for kind, wanted, allowed in wishes:
        if allowed is not None and wanted not in allowed:
            raise InputError(
                f"{recipe.label} cannot work with the {kind} {quote(wanted)}. "
                f"Choose from: {', '.join(allowed)}; or choose another method."
            )


def _limits(
    instance: Instance,
    recipe: Method,
    bound: float | None,
    time_limit: Any,
    generations: Any,
    target: Any,
) -> dict[str, Any]:
    if time_limit is not None:
        time_limit = settings.finite(time_limit, "the time limit", positive=True)
    if generations is not None:
        generations = settings.whole(generations, "the number of generations", 0)
    if target is not None:
        target = settings.finite(target, "the target")
    if time_limit is None and generations is None and not recipe.stops_itself:
        unreachable = target is not None and bound is not None and target < bound
        if target is None or unreachable:
            time_limit = settings.default_time_limit(instance)
        if unreachable:
            message = f"no schedule can reach {target:g}, below the bound {bound}"
            warnings.warn(f"{message}; searching for {time_limit:g} s instead.", stacklevel=3)
    return {"time_limit": time_limit, "generations": generations, "target": target}


def _search(recipe: Method, toolbox: Toolbox, run: Run, params: Mapping[str, Any]) -> bool:
    """Run the method to its end. Return whether Ctrl-C ended it."""
    ledger = run.context._ledger
    try:
        recipe.function(toolbox, run, **params)
    except BudgetSpent:
        pass
    except KeyboardInterrupt:
        if ledger.best is None:
            raise
        return True
    except InputError:
        raise
    except Exception as error:
        raise PluginError(failure(recipe.label, error)) from error
    finally:
        budget = run.budget
        used_up = budget.generation == budget.generations
        budget.stop(budget.stop_reason or ("generations" if used_up else "finished"))
        ledger.close()
    if ledger.callback_error:
        raise ledger.callback_error
    return False


def _checked_bound(ledger: Ledger, objective: Objective) -> float | None:
    if ledger.lower_bound is not None and ledger.value < ledger.lower_bound:
        raise PluginError(
            f"the lower bound {ledger.lower_bound} on {objective.label} is wrong: "
            f"a valid schedule has the value {ledger.value}. Correct the bound."
        )
    return ledger.lower_bound


def _stop_reason(ledger: Ledger) -> str:
    optimal, reason = ledger.value == ledger.lower_bound, str(ledger.budget.stop_reason)
    if ledger.at_goal:
        return "optimal" if optimal else "target"
    return "optimal" if optimal and reason == "finished" else reason
