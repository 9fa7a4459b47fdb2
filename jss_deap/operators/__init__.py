"""The operator library, a module for each kind. Importing this registers it."""

from jss_deap.operators import (  # noqa: F401
    annealing,
    crossover,
    evaluation,
    mutation,
    rebalancing,
    relinking,
    replacement,
    selection,
    starts,
    tabu,
)

__all__: list[str] = []
