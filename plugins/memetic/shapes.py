"""The shapes of shop that get their own starts or searches, known by routes and durations alone."""

import numpy as np

import jss_deap as jd

SMALL = 150  # operations, below which a search soon forgets its start
LARGE = 2000  # operations, beyond which a search cannot make up for a poor start
_WIDE = 25  # machines at work at once, from which a large shop has many nearly critical paths
_LONG_JOB = 10  # operations
_LEAST_JOBS = 10  # with fewer, any routes look like a flow
_LEAST_FLOW = 0.5  # see `flows_one_way`
_NEARLY_FULL = 0.95  # of the busiest machine's load


def is_wide(shop: jd.Instance) -> bool:
    """Whether a shop is large, and has many machines at work at once."""
    return len(shop.operations) > LARGE and min(len(shop.jobs), len(shop.machines)) >= _WIDE


def has_long_jobs(shop: jd.Instance) -> bool:
    """Whether the jobs tie the machines closely. If not, a tabu search beats the soft annealing."""
    return len(shop.operations) >= _LONG_JOB * len(shop.jobs)


def is_packed(shop: jd.Instance) -> bool:
    """Whether a classic shop's machines are all nearly full, with short queues before them."""
    if shop.is_flexible or len(shop.jobs) > 1.5 * len(shop.machines):
        return False
    loads = np.bincount(shop.arrays.option_machine, shop.arrays.option_duration)
    return bool(loads.mean() >= _NEARLY_FULL * loads.max())


def flows_one_way(instance: jd.Instance) -> bool:
    """Whether an operation's machine tells how far along its job it is.

    The measure is the share of the variance of that progress which the machine explains. It is 1
    in a flow shop, 0.75 with two stages, and near 0 with random routes.
    """
    shop = instance.arrays
    lengths = np.diff(shop.job_start)
    steps = np.arange(len(shop.job)) - shop.job_start[shop.job]
    progress = np.repeat((steps + 0.5) / lengths[shop.job], np.diff(shop.option_start))
    totals = np.bincount(shop.option_machine, progress, len(shop.machine_options))
    means = totals / np.maximum(shop.machine_options, 1)
    explained = means[shop.option_machine].var()
    return len(lengths) >= _LEAST_JOBS and bool(explained > _LEAST_FLOW * progress.var())
