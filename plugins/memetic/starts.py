"""The first population: which starts suit the objectives, and the shape of the shop."""

import jss_deap as jd

from .effort import SUMS
from .shapes import LARGE, SMALL, flows_one_way, is_packed

_STARTS = {
    jd.Preset("mwkr", haste=20, noise=1): 2,
    jd.Preset("johnson", haste=20, noise=1): 2,
    jd.Preset("load-aware", haste=4): 1,
}
_STARTS_FOR_SUMS = {
    jd.Preset("atc", noise=0.2): 1,
    jd.Preset("atc", look_ahead=12, noise=0.2): 1,
    jd.Preset("atc", look_ahead=24, thrift=0.4): 1,
    jd.Preset("atc", look_ahead=6, thrift=0.5, noise=0.5): 1,
}
_STARTS_FOR_FLOW = {"flow-order": 3, jd.Preset("johnson", haste=20, noise=1): 1}


@jd.operator("population", "varied")
def varied(n: int, *, context: jd.Context) -> list[jd.Individual]:
    """Noisy dispatching by rules that suit the objectives, and some random orders.

    Parameters
    ----------
    n
        How many individuals to make.
    context
        The run's context.

    Returns
    -------
    list of Individual
        Starts by apparent tardiness cost for the objectives that are sums over jobs, and by
        remaining work for the others.
    """
    names = {objective.name for objective in context.objectives}
    shares: dict[jd.Preset, int] = {}
    if names & set(SUMS):
        shares |= _STARTS_FOR_SUMS
    if names - set(SUMS):
        shares |= _STARTS
        if len(context.instance.operations) > LARGE:
            # Where a few long jobs decide the makespan, they must all advance together.
            shares[jd.Preset("paced", haste=20, noise=1)] = 1
    return context.bind("population", jd.Preset("mixture", shares=shares))(n)


@jd.operator("population", "tailored")
def tailored(n: int, *, context: jd.Context) -> list[jd.Individual]:
    """As `varied`, but with starts that suit the makespan of a packed, flowing or large shop.

    Parameters
    ----------
    n
        How many individuals to make.
    context
        The run's context.

    Returns
    -------
    list of Individual
        Mostly by `flow-order` if the work flows one way. If all machines are nearly full and jobs
        are few, the first is by `backtracking`. In a large shop that is not plain, the first
        is `evolved`.
    """
    shop = context.instance
    usual = context.bind("population", "varied")
    names = [objective.name for objective in context.objectives]
    if names != ["makespan"] or context.own_problem or len(shop.operations) < SMALL or n == 0:
        return usual(n)
    if shop.features:
        is_large = len(shop.operations) > LARGE
        return context.bind("population", "evolved")(1) + usual(n - 1) if is_large else usual(n)
    if is_packed(shop):
        return context.bind("population", "backtracking")(1) + usual(n - 1)
    if flows_one_way(shop):
        return context.bind("population", jd.Preset("mixture", shares=_STARTS_FOR_FLOW))(n)
    return usual(n)
