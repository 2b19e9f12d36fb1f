"""Whether a variant's MILP rows say the same as its Python cost and rules, plan by plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

from ...instances import Instance, Stop, Travel, Vehicle
from ...models import Route, Solution, Verdict, Visit, check
from ...models.milp.additions import ExtendedModel
from ...models.milp.solver import additions_of
from ...models.runtime.retiming import extreme_schedules
from ...models.runtime.variant import RULE_TOLERANCE, Variant, VariantError
from ...models.solution.plan import DROPOFF, PICKUP, signed
from .probes import every_request, every_stop, every_vehicle, tables
from .random_instances import enumerable_instances
from .trial import is_less

# The subjects of a disagreement, beside the variant's own rules.
COST, ROWS = "cost", "rows"

# Lengths, times and money are multiplied by each of these in turn.
_SCALES = [0.01, 0.1, 0.3, 1, 2, 3, 5, 10, 20, 50, 100, 300, 1000, 10_000]
# Where a rule begins to bind, the two scales that are tried lie this close.
_NEAR = 1.0005
_THRESHOLDS_PER_RULE, _PLANS_SCALED = 4, 3
_TIMED_PLANS = 12


class Disagreement(NamedTuple):
    """`subject` is `COST`, a rule that the rows let pass, or `ROWS` if they are too strict."""

    subject: str
    text: str
    instance: Instance
    plan: Solution


@dataclass
class Tally:
    """What has been tried, by subject.

    Attributes
    ----------
    tried
        The plans that put it to the test: they cost something, break only that rule, or keep all.
    best
        For each instance, the most that a plan earns by the Python parts; None if none is valid.
    """

    tried: Counter[str] = field(default_factory=Counter)
    found: dict[str, list[Disagreement]] = field(default_factory=lambda: defaultdict(list))
    rules: dict[str, None] = field(default_factory=dict)
    best: dict[Instance, float | None] = field(default_factory=dict)
    plans: int = 0


def cases(variant: Variant, seed: int) -> Iterator[tuple[Instance, list[Solution]]]:
    """Tiny instances with all their plans, at many scales, and then plans where a rule turns."""
    bases = enumerable_instances(seed)
    scales = [1] * (len(bases) - len(_SCALES)) + _SCALES
    for base, scale in zip(bases, scales, strict=True):
        yield _scaled(base, scale), valid_plans(base)
    turns: Counter[str] = Counter()
    for base in bases[::2]:
        plans = valid_plans(base)
        for plan in plans[:: -math.ceil(len(plans) / _PLANS_SCALED) or 1]:
            states = [(scale, _binding(variant, base, plan, scale)) for scale in _SCALES]
            for (low, below), (high, above) in pairwise(states):
                for subject in sorted(below ^ above):
                    turns[subject] += 1
                    if turns[subject] <= _THRESHOLDS_PER_RULE:
                        ends = _narrowed(variant, base, plan, subject, low, high)
                        yield from ((_scaled(base, scale), [plan]) for scale in ends)


def compare_parts(
    variant: Variant, instance: Instance, plans: list[Solution], tally: Tally
) -> None:
    """Judge each plan both ways. Some are also tried on other schedules than the checker's."""
    has_both = variant.milp is not None and not variant.has_only_rows
    rows = ExtendedModel(additions_of(variant, instance)) if variant.milp else None
    profits = []
    for number, plan in enumerate(plans):
        if not (verdict := check(instance, plan)).feasible:
            continue
        schedules = [plan]
        if not number % math.ceil(len(plans) / _TIMED_PLANS):
            schedules += extreme_schedules(instance, verdict)
        if rows and rows.is_timed:
            schedules.append(rows.with_best_times(plan))
        by_rows = None
        for timed in dict.fromkeys(schedules):
            if not (plain := check(instance, timed)).feasible:
                continue
            if rows and (rows.is_timed or by_rows is None):
                by_rows = rows.judge(timed)
            cost, broken = _judged(variant, instance, plain, timed)
            tally.plans += 1
            tally.rules |= dict.fromkeys(broken)
            broken = {rule: size for rule, size in broken.items() if size > RULE_TOLERANCE}
            if by_rows and has_both:
                for subject, text in _compared(cost, broken, by_rows, tally):
                    tally.found[subject].append(Disagreement(subject, text, instance, timed))
            elif by_rows:
                cost, broken = by_rows.variant_cost, {ROWS: 1} if by_rows.violations else {}
            profits += [] if broken else [plain.objective - cost]
    tally.best[instance] = max(profits, default=None)


def _compared(
    cost: float, broken: dict[str, float], by_rows: Verdict, tally: Tally
) -> Iterator[tuple[str, str]]:
    if len(broken) == 1 or by_rows.feasible:
        tally.tried.update(list(broken))
    if by_rows.feasible:
        for rule, size in broken.items():
            yield rule, f"the rows allow a plan that misses the rule by {size:.6g}"
    if broken:
        return
    tally.tried[ROWS] += 1
    if not by_rows.feasible:
        yield ROWS, "the rows forbid a plan that keeps every rule"
        return
    charged = by_rows.variant_cost
    tally.tried[COST] += is_less(0, abs(cost)) or is_less(0, abs(charged))
    if is_less(cost, charged) or is_less(charged, cost):
        yield COST, f"the rows charge {charged:z.8g} for a plan that costs {cost:z.8g} in Python"


def _judged(
    variant: Variant, instance: Instance, verdict: Verdict, plan: Solution
) -> tuple[float, dict[str, float]]:
    try:
        return variant.measure(instance, verdict)
    except VariantError as error:
        raise variant.error(f"{error.problem}, on {in_words(plan)}") from error.__cause__


def in_words(plan: Solution) -> str:
    def stops(route: Route) -> Iterator[str]:
        for k, stop in enumerate(route.stops):
            time = f" at {route.starts[k]:.8g}" if route.starts else ""
            yield signed(stop.request, stop.action) + time

    routes = (f"vehicle {route.vehicle}: {', '.join(stops(route))}" for route in plan.routes)
    return f"the plan [{'; '.join(routes)}]" if plan.routes else "the plan that serves nobody"


@lru_cache(64)
def valid_plans(instance: Instance) -> list[Solution]:
    """All that keep the plain model's rules, from the fewest stops to the most."""
    optional = every_request(required=False)(instance)

    @lru_cache(None)
    def routes(vehicle: str, riders: tuple[str, ...]) -> list[Route]:
        orders = sorted(set(permutations(riders * 2)))
        found = (Route(vehicle, list(_visits(order))) for order in orders)
        return [route for route in found if check(optional, Solution([route])).feasible]

    fleet = [vehicle.id for vehicle in instance.vehicles]
    plans: list[Solution] = []
    choices = ([*fleet, *[None] * (not request.required)] for request in instance.requests)
    for owners in product(*choices):
        riders = defaultdict(list)
        for request, owner in zip(instance.requests, owners, strict=True):
            riders[owner].append(request.id)
        each_route = (routes(id_, tuple(riders[id_])) for id_ in fleet if id_ in riders)
        plans += map(Solution, product(*each_route))
    return sorted(plans, key=lambda plan: sum(len(route.stops) for route in plan.routes))


def _visits(riders: tuple[str, ...]) -> Iterator[Visit]:
    for k, rider in enumerate(riders):
        yield Visit(rider, DROPOFF if rider in riders[:k] else PICKUP)


def _binding(variant: Variant, base: Instance, plan: Solution, scale: float) -> set[str]:
    """The rules that the plan breaks at this scale, and `COST` if it has one."""
    instance = _scaled(base, scale)
    if not (verdict := check(instance, plan)).feasible:
        return set()
    cost, sizes = _judged(variant, instance, verdict, plan)
    return {name for name, size in [*sizes.items(), (COST, abs(cost))] if size > RULE_TOLERANCE}


def _narrowed(
    variant: Variant, base: Instance, plan: Solution, subject: str, low: float, high: float
) -> tuple[float, float]:
    """Bisection to where the subject turns, and a step back to each side, clear of tolerances."""
    at_low = subject in _binding(variant, base, plan, low)
    while high > low * _NEAR:
        middle = math.sqrt(low * high)
        is_alike = (subject in _binding(variant, base, plan, middle)) == at_low
        low, high = (middle, high) if is_alike else (low, middle)
    return low / _NEAR, high * _NEAR


def _scaled(instance: Instance, scale: float) -> Instance:
    """It has the same valid plans, and each earns `scale` times as much."""

    def times(name: str) -> object:
        return lambda part: getattr(part, name) and getattr(part, name) * scale

    def window(part: Stop | Vehicle) -> tuple[float, float]:
        return part.earliest * scale, part.latest * scale

    for edit in (
        every_stop(window=window, service=times("service"), due=times("due")),
        every_request(revenue=times("revenue"), max_ride_time=times("max_ride_time")),
        every_vehicle(window=window, **{k: times(k) for k in ("max_duration", "fixed_cost")}),
    ):
        instance = edit(instance)
    cleaning = {group: time * scale for group, time in instance.cleaning.items()}
    if instance.travel.metric == "matrix":
        travel = Travel.matrix(*(scale * table for table in tables(instance)))
        return replace(instance, cleaning=cleaning, travel=travel)
    points = [(scale * x, scale * y) for x, y in instance.locations or ()]
    return replace(instance, cleaning=cleaning, locations=points)
