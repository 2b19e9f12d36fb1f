"""The public evaluator, for building solvers on."""

import struct
from collections.abc import Iterable, Mapping, Sequence, Sized
from types import MappingProxyType
from typing import Any

import numpy as np

from ...instances import InputError, Instance
from ...instances.support import validation as valid
from ...models.routing.network import Network
from ...models.solution.plan import DROPOFF, PICKUP, Route, Solution, Visit
from ..chromosome import SEPARATOR, is_whole
from .scoring import Batch, Scorer, Scores
from .violations import FAMILIES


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
        self._reader, self._scorer = _Reader(instance), Scorer(instance, Network(instance))

    def score(self, plans: Iterable[Any]) -> Scores:
        """Score the plans as they are written. A table with a chromosome per row is quickest.

        Raises
        ------
        InputError
            If a plan has none of the three forms, or names what the instance lacks.
        """
        return self._scorer.measure(valid.checked("plans", plans, self._reader.batch))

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


class _Reader:
    """From the forms in which a user may hold plans to a `Batch`.

    Scoring a plan takes less time than checking its genes one by one in Python, so they are
    checked all at once, and the culprit is looked for only when something is known to be wrong.
    """

    def __init__(self, instance: Instance) -> None:
        n = len(instance.requests)
        self._last_gene = 2 * n
        self._segment_of = {each.id: index for index, each in enumerate(instance.vehicles)}
        self._gene_of = {
            action: {each.id: first + index for index, each in enumerate(instance.requests)}
            for action, first in ((PICKUP, 1), (DROPOFF, n + 1))
        }

    def batch(self, plans: Any) -> Batch:
        if hasattr(plans, "__array__"):
            table = np.asarray(plans)
            if table.ndim == 2 and is_whole(table):
                return self._in_range(Batch.of_rows(table))
            plans = table.tolist()
        plans = valid.items(plans)
        genes: list[int] = []
        starts = [0]
        try:
            for plan in plans:
                self._append(plan, genes)
                starts.append(len(genes))
        except InputError as error:
            raise InputError(error.problem, f"[{len(starts) - 1}]") from None
        return self._in_range(Batch(_as_array(genes, starts), np.array(starts, np.int64)))

    def _append(self, plan: Any, genes: list[int]) -> None:
        if isinstance(plan, np.ndarray):
            plan = plan.tolist()
        if isinstance(plan, Solution):
            _join(self._routes_of(plan), genes)
        elif not isinstance(plan, list | tuple):
            raise valid.unexpected("a chromosome, a list of routes or a Solution", plan)
        elif plan and isinstance(plan[0], Sized):
            _join(self._checked_routes(plan), genes)
        else:
            genes.extend(plan)

    def _checked_routes(self, plan: Sequence[Any]) -> list[Sequence[int]]:
        if len(plan) > len(self._segment_of):
            most = f"at most {len(self._segment_of)} routes, one for each vehicle"
            raise InputError(f"expected {most}, found {len(plan)}")
        routes = [route.tolist() if type(route) is np.ndarray else route for route in plan]
        for route in routes:
            if not isinstance(route, (list, tuple)) or SEPARATOR in route:
                raise valid.unexpected(f"a route of genes from 1 to {self._last_gene}", route)
        return routes

    def _routes_of(self, plan: Solution) -> list[Sequence[int]]:
        routes: list[Sequence[int]] = [()] * len(self._segment_of)
        gene_of = self._gene_of
        try:
            for route in plan.routes:
                if route.stops:
                    segment = self._segment_of[route.vehicle]
                    if routes[segment]:
                        raise InputError(f"vehicle {route.vehicle} has more than one route")
                    routes[segment] = [gene_of[stop.action][stop.request] for stop in route.stops]
        except KeyError as error:
            raise InputError(f"the instance has no vehicle or request {error}") from None
        return routes

    def _in_range(self, batch: Batch) -> Batch:
        genes = batch.genes
        if len(genes) and not 0 <= genes.min() <= genes.max() <= self._last_gene:
            place = int(np.argmax((genes < 0) | (genes > self._last_gene)))
            problem = f"expected genes from 0 to {self._last_gene}, found {genes[place]}"
            raise InputError(problem, _plan_at(place, batch.starts))
        return batch._replace(genes=genes.astype(np.int32))


def _join(routes: list[Sequence[int]], genes: list[int]) -> None:
    for route in routes:
        genes += route
        genes.append(SEPARATOR)


def _as_array(genes: list[Any], starts: list[int]) -> np.ndarray:
    try:
        # Quicker than NumPy, and it refuses to round 2.5.
        return np.frombuffer(struct.Struct(f"{len(genes)}q").pack(*genes), np.int64)
    except (struct.error, TypeError):
        pass
    for place, gene in enumerate(genes):
        try:
            valid.whole(gene)
        except InputError as error:
            raise InputError(error.problem, _plan_at(place, starts)) from None
    return np.array(genes, np.int64)


def _plan_at(place: int, starts: Any) -> str:
    return f"[{np.searchsorted(starts, place, 'right') - 1}]"
