"""The individual and its fitness: real classes, because those of `deap.creator` are global."""

from array import array
from collections.abc import Iterable
from copy import deepcopy
from typing import Any, NamedTuple, Self

from deap import base

from jss_deap.encodings.plan import Plan
from jss_deap.model.schedule import Schedule

__all__ = ["Individual"]


class Fitness(base.Fitness):
    """DEAP's fitness, with every objective minimised."""

    def __init__(self, objectives: int = 1) -> None:
        self.weights = (-1.0,) * objectives

    def __deepcopy__(self, memo: Any) -> Self:
        twin = object.__new__(type(self))
        twin.weights, twin.wvalues = self.weights, self.wvalues
        return twin


class Memo(NamedTuple):
    """What is known about some genes. Operators change genes without notice, hence the copy."""

    genes: bytes
    reader: object = None  # the encoding that checked the genes and made the plan
    plan: Plan | None = None
    schedule: Schedule | None = None
    decoder: str | None = None  # None: the schedule was encoded, and holds for every decoder


class Individual(array):  # type: ignore[type-arg]
    """An `array.array` of genes with a DEAP `fitness`.

    It keeps its schedule until its genes change, so it can hold one that they cannot express.
    """

    fitness: Fitness
    _memo: Memo

    def __new__(cls, typecode: str, genes: Iterable[Any] = (), objectives: int = 1) -> Self:
        """Make an individual that is not yet evaluated."""
        self = super().__new__(cls, typecode, genes)
        self.fitness, self._memo = Fitness(objectives), Memo(b"")
        return self

    def __setitem__(self, index: Any, value: Any) -> None:
        # A plain array takes only an array for a slice; operators written for lists give lists.
        super().__setitem__(index, array(self.typecode, value) if type(index) is slice else value)

    def __eq__(self, other: object) -> bool:
        # `HallOfFame` drops equals, so the same genes with a better schedule must differ.
        if not isinstance(other, Individual):
            return isinstance(other, array | list) and list(self) == list(other)
        return super().__eq__(other) and self._encoded() == other._encoded()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __copy__(self) -> Self:
        twin = array.__new__(type(self), self.typecode, self)
        twin.__dict__ = self.__dict__.copy()
        twin.fitness = self.fitness.__deepcopy__(None)
        return twin

    def __deepcopy__(self, memo: Any) -> Self:
        twin = self.__copy__()
        for name, value in self.__dict__.items():
            if name != "fitness" and name != "_memo":  # whatever a user has attached
                setattr(twin, name, deepcopy(value, memo))
        return twin

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        state = {**vars(self), "_memo": self._memo._replace(reader=None, plan=None)}
        return Individual, (self.typecode, self.tolist()), state

    def __repr__(self) -> str:
        return f"Individual({self.tolist()})"

    def _encoded(self) -> Schedule | None:
        memo = self._memo
        return memo.schedule if memo.decoder is None and memo.genes == self.tobytes() else None


def clone(individual: Any) -> Any:
    """Copy an individual, faster than `deepcopy` finds out how to."""
    return (
        individual.__deepcopy__({}) if isinstance(individual, Individual) else deepcopy(individual)
    )
