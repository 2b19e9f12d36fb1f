"""Measuring plans whose genes are known to be in range, as the GA's are."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances import Instance
from ....models.jit.arrays import Floats, Ints
from ....models.routing.network import Network
from .families import FAMILIES, VIOLATIONS
from .layout import stated_problem
from .measuring import NODE_USE, measure_plans
from .sharing import new_cabin
from .timing import CALL


class Batch(NamedTuple):
    """Chromosomes of any lengths, end to end: number i is genes[starts[i]:starts[i + 1]]."""

    genes: Ints
    starts: NDArray[np.int64]

    @classmethod
    def of_rows(cls, table: Ints) -> "Batch":
        return cls(table.ravel(), np.arange(len(table) + 1, dtype=np.int64) * table.shape[1])


@dataclass(frozen=True, eq=False)
class Scores:
    """What `Evaluator.score` finds. Each array has an entry for each plan.

    Attributes
    ----------
    profit
        The value of objective (1), whether or not the plan is valid.
    valid
        Whether it breaks no constraint.
    violations
        By the name of a family: the sum of the sizes of its violations. Later releases may add
        families.
    """

    profit: Floats
    valid: NDArray[np.bool_]
    violations: Mapping[str, Floats]


class Gauge:
    def __init__(self, instance: Instance, network: Network) -> None:
        self._problem = stated_problem(instance, network)
        self._is_private = np.array([each.private for each in instance.requests], np.bool_)

    def measure(self, batch: Batch) -> Scores:
        lengths = np.diff(batch.starts)
        profits, sizes = np.empty(len(lengths)), np.zeros((len(lengths), len(FAMILIES)))
        uses = np.empty(2 * len(self._problem.riders), NODE_USE)
        calls = np.empty(lengths.max(initial=0) + 1, CALL)
        results = profits, sizes.ravel().view(VIOLATIONS)
        cabin = new_cabin(self._problem, self._is_private)
        measure_plans(self._problem, (*batch,), results, (uses, calls, cabin))
        return Scores(profits, sizes.sum(axis=1) == 0, dict(zip(FAMILIES, sizes.T, strict=True)))
