"""Putting a run together: the toolbox, the budget, the method and the result."""

# The built-in encodings and operators register as any plugin does: by being imported.
from jss_deap import encodings, operators  # noqa: F401

__all__: list[str] = []
