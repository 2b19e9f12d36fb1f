"""The ways to handle constraints, under a user's variant.

A variant is Python code on the checker's verdict, so each new plan takes a millisecond or more.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ...models.jit.arrays import Ints, Records
from ...models.routing.problem import Problem
from ...models.runtime.retiming import Schedules, Starts, extreme_schedules
from ...models.runtime.variant import RULE_TOLERANCE, Variant
from ...models.solution.checker import check
from ...models.solution.plan import DROPOFF, PICKUP, Route, Solution, Visit
from ...models.solution.verdict import Verdict
from ..chromosome import SEPARATOR
from .decoding import decode
from .fitness import Handling, choose_handling, default_penalty
from .parameters import Parameters

_REMEMBERED = 20_000
# Until a variant is seen to depend on times, one plan in so many is tried on other schedules.
_PROBED = 20
# The last search for better times halves its step this often.
_HALVINGS = 14


class Rating(NamedTuple):
    """A plan on the best of the schedules that were tried.

    Attributes
    ----------
    violation
        The sum of the sizes of the variant's broken rules; infinite if it breaks a plain rule.
    loss
        What the variant and that schedule take off the plain profit.
    """

    violation: float
    profit: float
    loss: float
    plan: Solution

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, -self.profit


class Judge:
    def __init__(self, instance: Instance, variant: Variant) -> None:
        self._instance, self._variant = instance, variant
        self.depends_on_times, self._rated = False, 0

    def rate(self, plan: Solution, is_thorough: bool = False) -> Rating:
        verdict = check(self._instance, plan)
        rating = self._rating(plan, verdict, verdict.objective)
        self._rated += 1
        if verdict.feasible and (is_thorough or self.depends_on_times or not self._rated % _PROBED):
            for timed in extreme_schedules(self._instance, verdict):
                other = self._rating(
                    timed, found := check(self._instance, timed), verdict.objective
                )
                if found.feasible:
                    measures = other.violation, found.objective - other.profit
                    is_same = np.allclose(measures, (rating.violation, rating.loss), 1e-9, 1e-9)
                    self.depends_on_times = self.depends_on_times or not is_same
                    if self.depends_on_times and other.rank < rating.rank:
                        rating = other
        return rating

    def with_best_times(self, plan: Solution, is_over: Callable[[], bool]) -> Solution:
        """A pattern search, which moves a route or a stop by ever smaller steps."""
        best = self.rate(plan, is_thorough=True)
        if not self.depends_on_times or best.violation == math.inf:
            return best.plan
        verdict = check(self._instance, best.plan)
        best = best._replace(plan=verdict.timed_plan())
        routes = [Schedules(self._instance, route) for route in verdict.routes]
        for halvings in range(_HALVINGS):
            for number, schedules in enumerate(routes):
                for move in _moves(schedules, 0.5**halvings):
                    if is_over():
                        return best.plan
                    timed = list(best.plan.routes)
                    starts = list(timed[number].starts or ())
                    if (moved := move(starts)) != starts:
                        timed[number] = schedules.route(moved)
                        trial = Solution(timed)
                        rating = self._rating(trial, check(self._instance, trial), 0.0)
                        best = min(best, rating, key=_rank)
        return best.plan

    def _rating(self, plan: Solution, verdict: Verdict, plain_profit: float) -> Rating:
        if not verdict.feasible:
            return Rating(math.inf, verdict.objective, 0.0, plan)
        cost, sizes = self._variant.measure(self._instance, verdict)
        violation = sum(size for size in sizes.values() if size > RULE_TOLERANCE)
        profit = verdict.objective - cost
        return Rating(violation, profit, plain_profit - profit, plan)


def _moves(schedules: Schedules, share: float) -> Iterator[Callable[[Starts], Starts]]:
    room = np.subtract(schedules.latest, schedules.earliest).tolist()
    for sign in (share, -share):
        yield partial(schedules.shifted, by=sign * min(room))
        for stop, most in enumerate(room):
            yield partial(schedules.moved, stop=stop, by=sign * most)


def _rank(rating: Rating) -> tuple[float, float]:
    return rating.rank


class UnderVariant(Handling):
    """It scores as the plain handling does, and then adds what the variant says of the plan.

    A variant may be the reason to decline a rider or to drive at a loss. So chromosomes can always
    decline, and neither dropping a route nor a repair is kept unless it helps.
    """

    can_decline, genes_per_call = True, 500

    def __init__(self, instance: Instance, settings: Parameters, variant: Variant) -> None:
        super().__init__(instance, settings)
        self.judge, self._instance = Judge(instance, variant), instance
        self._plain = choose_handling(instance, settings)
        self._plain.space = self.space
        self._weight = default_penalty(instance)
        ids = [request.id for request in instance.requests]
        self._visits = [Visit(id_, action) for action in (PICKUP, DROPOFF) for id_ in ids]
        # With these fares, decoding drops no route.
        riders = self.problem.riders.copy()
        riders["revenue"] = math.inf
        self._problems = [self.problem._replace(riders=riders)]
        if settings.constraints in ("decode", "repair"):
            self._problems.append(self.problem)
        self._rate = lru_cache(_REMEMBERED)(self._rate_anew)

    def score(self, population: Ints, scores: Records) -> None:
        way, before = self.settings.constraints, population.copy()
        self._plain.score(population, scores)
        for genes, unrepaired, score in zip(population, before, scores, strict=True):
            if score["shortfall"]:
                # Behind all that break only the variant's rules.
                score["shortfall"] += 1
                continue
            rating = self._rating(genes)
            if way == "repair":
                choices = [genes, unrepaired, *self._trimmed(genes, unrepaired)]
                genes[:] = min(choices, key=lambda each: self._rating(each).rank)
                rating = self._rating(genes)
            if rating.violation == math.inf:
                continue
            is_exact = score["is_valid"]
            score["value"] = rating.profit if is_exact else score["value"] - rating.loss
            score["is_valid"] = is_exact and not rating.violation
            if way == "penalty":
                score["value"] -= self._weight * rating.violation
            else:
                score["shortfall"] = rating.violation / (1 + rating.violation)

    def chromosome(self, plan: Solution) -> Ints:
        gene_of = {visit: gene for gene, visit in enumerate(self._visits, start=1)}
        stops_of = {route.vehicle: route.stops for route in plan.routes if route.stops}
        genes = []
        for vehicle in self._instance.vehicles:
            genes += [*(gene_of.pop(stop) for stop in stops_of.get(vehicle.id, ())), SEPARATOR]
        return np.array([*genes, *gene_of.values()], np.int32)

    def plan(self, genes: Ints) -> Solution:
        return self._rating(genes).plan

    def _trimmed(self, genes: Ints, unrepaired: Ints) -> Iterator[Ints]:
        """A bisection for the fewest riders to decline so that the rules hold.

        Those go first who came last in the chromosome, which are the ones that repair brought in.
        """
        n, served = self.network.n, set(genes[: np.flatnonzero(genes == SEPARATOR)[-1]].tolist())
        pickups = (gene for gene in unrepaired[::-1].tolist() if gene in served and 0 < gene <= n)
        order = np.array([gene for gene in pickups if not self.problem.riders[gene - 1].required])
        too_few, enough = 0, len(order) + 1 if self._rating(genes).violation else 0
        while too_few + 1 < enough:
            count = (too_few + enough) // 2
            goes = np.isin(genes, [order[:count], order[:count] + n])
            yield (fewer := np.concatenate([genes[~goes], genes[goes]]))
            too_few, enough = (count, enough) if self._rating(fewer).violation else (too_few, count)

    def _rating(self, genes: Ints) -> Rating:
        return min((self._rate(self._decoded(each, genes)) for each in self._problems), key=_rank)

    def _decoded(self, problem: Problem, genes: Ints) -> bytes:
        *_, length = decode(problem, self.vehicle_types, genes, self.space)
        return self.space.decoded[:length].tobytes()

    def _rate_anew(self, decoded: bytes) -> Rating:
        """Each segment keeps its own vehicle, as a variant may tell alike ones apart."""
        segments: list[list[Visit]] = [[]]
        for gene in np.frombuffer(decoded, np.int32).tolist():
            if gene == SEPARATOR:
                segments.append([])
            else:
                segments[-1].append(self._visits[gene - 1])
        pairs = zip(self._instance.vehicles, segments, strict=True)
        return self.judge.rate(Solution([Route(car.id, stops) for car, stops in pairs if stops]))
