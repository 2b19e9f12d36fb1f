"""The public evaluator, for building solvers on."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from ....instances import InputError, Instance
from ....instances.support import validation as valid
from ....models.routing.network import Network
from ....models.solution.plan import DROPOFF, PICKUP, Route, Solution, Visit
from ..chromosome import SEPARATOR
from .families import FAMILIES
from .gauge import Gauge, Scores
from .reading import Reader


class Evaluator:
    """Scores many plans of one instance at once, and finds what `check` finds.

    With n requests, gene i is the pickup of request i, counted from 1, and gene n + i its
    drop-off. A plan has one of three forms:

    - A chromosome: the vehicles' routes in the order of the fleet, with a 0 after each but perhaps
      the last. Genes behind the last vehicle's 0 are declined, as are those that it lacks.
    - A list of routes, each a list of genes, in the order of the fleet.
    - A `Solution`.

    Attributes
    ----------
    families
        The names in `Scores.violations`, each with the `Violation.constraint` that it sums.

    Examples
    --------
    >>> from ridebench.instances import read
    >>> scores = Evaluator(read("paper")).score([[1, 11, 0, 2, 12], [9, 19]])
    >>> scores.valid.tolist()
    [True, False]
    """

    families: Mapping[str, str] = MappingProxyType(
        {name: family.constraint for name, family in FAMILIES.items()}
    )

    def __init__(self, instance: Instance) -> None:
        self.instance = valid.checked("instance", instance, valid.instance_of(Instance))
        self._reader, self._gauge = Reader(instance), Gauge(instance, Network(instance))

    def score(self, plans: Iterable[Any]) -> Scores:
        """Score the plans as they are written. A table with a chromosome per row is quickest.

        Raises
        ------
        InputError
            If a plan has none of the three forms, or names what the instance lacks.
        """
        return self._gauge.measure(valid.checked("plans", plans, self._reader.batch))

    def solution(self, plan: Any) -> Solution:
        """One plan, valid or not, as a `Solution`."""
        try:
            genes = self._reader.batch([plan]).genes
        except InputError as error:
            raise InputError(error.problem, "plan") from None
        segments = np.split(genes, np.flatnonzero(genes == SEPARATOR))
        routes = [
            Route(vehicle.id, [self._visit(gene) for gene in segment if gene != SEPARATOR])
            for vehicle, segment in zip(self.instance.vehicles, segments, strict=False)
        ]
        return Solution([route for route in routes if route.stops])

    def _visit(self, gene: int) -> Visit:
        is_dropoff, rider = divmod(gene - 1, len(self.instance.requests))
        return Visit(self.instance.requests[rider].id, DROPOFF if is_dropoff else PICKUP)
