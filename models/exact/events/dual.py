"""Minimising the Lagrangian dual without a linear program, so that long routes do not slow it.

Each round runs the backward programme, which gives a bound, and keeps a near-optimal subgraph. It
then moves the riders' dual values to where the smoothed bound on the last few subgraphs is least,
within a trust region.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from scipy import optimize, special

from ...jit.arrays import Floats, Ints
from ...jit.rng import new_rng
from ...routing.route_table import RouteTable
from ..limits import Limits
from ..rows import Duals, Rows
from .backward import BackwardProgramme
from .implicit import ImplicitGraph
from .relaxations import EventModel, Shift, Subproblem
from .subgraph import BYTES_PER_POINT, Subgraph

# Temperatures and the radius of trust, as shares of a typical rider's first prize.
_HOT, _COLD, _WHILE_SAMPLING = 0.06, 0.002, 0.02
_FIRST_RADIUS, _WIDEST_RADIUS = 0.5, 3.0
_COOLING, _SLOW_COOLING = 0.6, 0.85
_MOST_ROUNDS, _STEPS_PER_ROUND = 30, 60
# It ends when a round is expected to close less than this share of the gap.
_LEAST_PROGRESS = 0.01
# A round at the widest radius that promises this share of the last one's gain is not converging.
_STEADY = 0.7
_POINTS_PER_RIDER, _POINTS_PER_STATE = 30, 0.1
_ROUTES_PER_RIDER, _MOST_ROUTES = 30, 3000
# One subgraph alone lacks the riders who did not pay when it was built, and lets their duals fall.
_ROUNDS_KEPT = 3
_MOST_STOPS_SAMPLED = 60_000
# L-BFGS: its memory, the slope that counts as none, and its line search.
_STEPS_REMEMBERED, _FLAT = 8, 1e-4
_SUFFICIENT_DECREASE, _SHORTER = 1e-4, 0.3

Programme = BackwardProgramme | ImplicitGraph


class LagrangianDual:
    """From a guess at the `prizes`: what is left of each rider's fare after its dual value.

    Attributes
    ----------
    duals
        Those of the lowest bound so far.
    is_crawling
        Whether they are on a long, straight way that the trust region lets them go only slowly.
        That happens where a required rider needs a vehicle that costs far more than a trip.
    penalty
        Added to the bound as the riders' dual values are moved. It gives its value and slopes.
    """

    def __init__(
        self,
        programme: Programme,
        rows: Rows,
        limits: Limits,
        prizes: Floats,
        rounds_kept: int = _ROUNDS_KEPT,
    ) -> None:
        self._programme, self._rows, self._limits = programme, rows, limits
        model, n = programme.model, len(prizes)
        self._scale = float(np.median(prizes))
        least = np.where(np.isfinite(rows.lower[:n]), -math.inf, 0.0)
        # The graph cannot tell what these would earn, so their dual values must cover their fares.
        unseen = model.is_free.copy()
        unseen[model.riders[programme.is_endless]] = True
        least[unseen] = model.most_earned[unseen]
        most = np.where(programme.is_reached, math.inf, np.maximum(least, 0.0))
        # The riders' values are followed by any tolls.
        tolls = np.full(len(model.duties), math.inf)
        self._least, self._most = np.append(least, -tolls), np.append(most, tolls)
        guess = np.pad(rows.problem.riders["revenue"] - prizes, (0, len(tolls)))
        self._values = np.clip(guess, self._least, self._most)
        self._reach: dict[tuple[int, Shift], float] = {}
        self._smoothed = SmoothedBound(model, rows, rounds_kept)
        self._temperature = _HOT * self._scale
        self._radius = np.full(len(guess), _FIRST_RADIUS * self._scale)
        self._last_move = np.zeros(len(guess))
        self._bound, self.duals = math.inf, self._as_duals()
        self.is_crawling = False
        self.penalty: Callable[[Floats], tuple[float, Floats]] = lambda duals: (0.0, 0 * duals)

    @property
    def latest(self) -> Floats:
        """The riders' dual values in the last round."""
        return self._values[: len(self._rows.problem.riders)]

    def shrink_prizes(self, factor: float) -> None:
        """For the next round."""
        revenues, n = self._rows.problem.riders["revenue"], len(self.latest)
        self._values[:n] = revenues - factor * (revenues - self.latest)
        self._values = np.clip(self._values, self._least, self._most)

    def change_to(self, model: EventModel) -> None:
        """Go on with other subproblems on the same graph."""
        self._programme.model = model
        self._smoothed = SmoothedBound(model, self._rows, _ROUNDS_KEPT)
        self._reach.clear()

    def loosen(self) -> None:
        """Trust the subgraphs further again, and smooth them more."""
        self._radius = np.maximum(self._radius, _FIRST_RADIUS * self._scale / 4)
        self._temperature = max(self._temperature, _HOT * self._scale / 2)

    def bounds(self, target: float) -> Iterator[float]:
        """One from each round, until they stop coming nearer to `target`. It may be resumed."""
        self._bound = math.inf
        bound, hoped = self._evaluate(), math.inf
        for _ in range(_MOST_ROUNDS):
            yield bound
            if bound == -math.inf:
                return
            last_hope, is_widest = hoped, self._radius.max() >= _WIDEST_RADIUS * self._scale
            hoped, blur = self._move()
            is_far = abs(self._last_move).max() > _FIRST_RADIUS * self._scale
            self.is_crawling = is_widest and is_far and hoped > _STEADY * last_hope
            before, bound = bound, self._evaluate()
            self._trust((before - bound) / max(hoped, 1e-12 * self._scale))
            gap = min(self._bound - target, self._scale * len(self._values) / 10)
            if max(hoped, abs(before - bound)) < _LEAST_PROGRESS * gap:
                break
            # Cooling sharpens the smoothed bound but slows the duals, so it waits for them.
            cooling = _COOLING if hoped < 3 * blur else _SLOW_COOLING
            self._temperature = max(cooling * self._temperature, _COLD * self._scale)
        yield bound

    def routes(self) -> RouteTable:
        """Feasible routes that are nearly the best at `duals`. Vehicles must be whole."""
        problem, n = self._rows.problem, len(self._values)
        self._smoothed.value(
            self.duals.riders, max(self._temperature, _WHILE_SAMPLING * self._scale)
        )
        samples = self._smoothed.sample(min(_ROUTES_PER_RIDER * n, _MOST_ROUTES))
        vehicle_types, sizes, stops = map(np.concatenate, zip(*samples, strict=True))
        paths = RouteTable.from_sizes(vehicle_types, np.zeros(len(vehicle_types)), sizes, stops)
        distinct = {(each, tuple(path)) for each, path in paths if 0 < len(path) == len(set(path))}
        routes = RouteTable.from_routes(problem, sorted(distinct))
        return routes.take(np.isfinite(routes.profits))

    def _evaluate(self) -> float:
        model = self._programme.model
        prizes = model.prizes(self._values)
        best_reduced, subgraphs = -self._rows.problem.vehicle_types["fixed_cost"], []
        for sub in model.subproblems:
            by_shift = [self._subgraph(sub, shift, prizes) for shift in sub.shifts]
            reduced = np.max([subgraph.reduced for subgraph in by_shift], axis=0)
            # A vehicle that sets out drives a route, but the part that counts here may be empty.
            reduced = np.maximum(reduced, 0.0) if model.relaxation else reduced
            best_reduced[sub.vehicle_types] += sub.copies * sub.cost_share * reduced
            subgraphs.append(by_shift)
        self._smoothed.add(subgraphs)
        duals = self._as_duals()
        if (bound := duals.bound(best_reduced)) < self._bound:
            self._bound, self.duals = bound, duals
        return bound

    def _subgraph(self, sub: Subproblem, shift: Shift, prizes: Floats) -> Subgraph:
        programme, fixed_costs = self._programme, self._rows.problem.vehicle_types["fixed_cost"]
        programme.solve(sub, shift, prizes / sub.cost_share)
        points = _POINTS_PER_RIDER * len(prizes) + _POINTS_PER_STATE * len(programme)
        share = sub.cost_share * sub.copies * len(sub.vehicle_types) / len(fixed_costs)
        size = int(points * math.sqrt(share) / len(sub.shifts))
        self._limits.reserve(BYTES_PER_POINT * size)
        # Paths far beyond the last subgraph's reach would only take up room.
        reach = self._reach.get((id(sub), shift), math.inf)
        most_regret = self._scale + 20 * self._temperature, reach
        subgraph = programme.subgraph(sub, fixed_costs[sub.vehicle_types], size, most_regret)
        self._reach[id(sub), shift] = max(2 * min(subgraph.reach, reach), 5 * self._temperature)
        return subgraph

    def _move(self) -> tuple[float, float]:
        """Returns by how much the subgraphs expect the bound to fall, and what smoothing adds."""
        smoothed, start = self._smoothed, self._values
        radius, temperature = self._radius, self._temperature

        def objective(steps: Floats) -> tuple[float, Floats]:
            self._limits.check_time()
            move = steps * temperature
            value = smoothed.value(start + move, temperature) + move @ (move / radius) / 2
            slopes, n = smoothed.slopes() + move / radius, len(self.latest)
            penalty, penalty_slopes = self.penalty((start + move)[:n])
            slopes[:n] += penalty_slopes
            return (value + penalty) / temperature, slopes

        lower = np.maximum(self._least - start, -2 * radius) / temperature
        upper = np.minimum(self._most - start, 4 * radius) / temperature
        move = temperature * minimise(objective, lower, upper, _STEPS_PER_ROUND)
        self._values = np.clip(start + move, self._least, self._most)
        # A dual value that swings to and fro is trusted less.
        self._radius = radius * np.where(move * self._last_move < 0, 0.8, 1.0)
        self._last_move = move
        before, after = (smoothed.value(each, 1e-3 * temperature) for each in (start, self._values))
        return before - after, smoothed.value(self._values, temperature) - after

    def _trust(self, share_come_true: float) -> None:
        factor = 2.0 if share_come_true > 0.6 else 1.0 if share_come_true > 0.2 else 0.5
        self._radius = np.minimum(factor * self._radius, _WIDEST_RADIUS * self._scale)

    def _as_duals(self) -> Duals:
        n = len(self._rows.problem.riders)
        return Duals(self._rows, np.pad(self._values[:n], (0, len(self._rows.lower) - n)))


class SmoothedBound:
    """The bound of `Duals`, with every maximum replaced by a soft one at a temperature."""

    def __init__(self, model: EventModel, rows: Rows, rounds_kept: int) -> None:
        self._model, self._rows, self._vehicle_types = model, rows, rows.problem.vehicle_types
        self._rounds: deque[list[list[Subgraph]]] = deque(maxlen=rounds_kept)
        # Setting out hinges on the sum of many dual values, and must be softer by as much.
        self._riders_per_vehicle = np.clip(len(rows.problem.riders) / rows.fleet_range[1], 1, 20)
        # By subgraph and type, how many vehicles or compartments took its paths at the last value.
        self._takers: list[tuple[Subgraph, Floats]] = []

    def add(self, by_subproblem: list[list[Subgraph]]) -> None:
        self._rounds.append(by_subproblem)

    def value(self, values: Floats, temperature: float) -> float:
        """At the riders' dual values, followed by any tolls."""
        model = self._model
        prizes = model.prizes(values)
        best_reduced, choices = -self._vehicle_types["fixed_cost"], []
        for index, sub in enumerate(model.subproblems):
            subgraphs = [subgraph for each in self._rounds for subgraph in each[index]]
            options = [
                each.smoothed_profits(prizes / sub.cost_share, temperature) for each in subgraphs
            ]
            if model.relaxation:
                options.append(np.zeros(len(sub.vehicle_types)))
            reduced, chances = _soft_maximum(np.array(options), temperature)
            best_reduced[sub.vehicle_types] += sub.copies * sub.cost_share * reduced
            choices += [
                (each, sub, chance) for each, chance in zip(subgraphs, chances, strict=False)
            ]
        fleet_temperature = temperature * self._riders_per_vehicle
        earned, vehicles = self._fleet(best_reduced / fleet_temperature)
        self._takers = [
            (subgraph, sub.copies * chance * vehicles[sub.vehicle_types])
            for subgraph, sub, chance in choices
        ]
        return float(values[: len(model.problem.riders)].sum() + fleet_temperature * earned)

    def slopes(self) -> Floats:
        """After `value`."""
        visits = np.sum([subgraph.visits(takers) for subgraph, takers in self._takers], axis=0)
        return self._model.slopes(visits)

    def sample(self, count: int) -> list[tuple[Ints, Ints, Ints]]:
        """After `value`: about so many random paths, as their vehicle types, sizes and stops."""
        rng, total = new_rng(0), sum(takers.sum() for _, takers in self._takers) or 1.0
        return [
            subgraph.sample(
                np.round(count * takers / total).astype(np.int32),
                rng,
                int(_MOST_STOPS_SAMPLED * takers.sum() / total),
            )
            for subgraph, takers in self._takers
        ]

    def _fleet(self, reduced: Floats) -> tuple[float, Floats]:
        """In temperatures, what the vehicles earn; and how many of each type set out.

        A toll on setting out keeps their number within the fleet's range.
        """
        vehicles = self._vehicle_types["vehicles"] * np.isfinite(reduced)
        reduced = np.where(vehicles, reduced, 0.0)

        def setting_out(toll: float) -> Floats:
            return vehicles * special.expit(reduced - toll)

        fewest, most = self._rows.fleet_range
        toll, wanted = 0.0, float(setting_out(0.0).sum())
        if not fewest <= wanted <= most and vehicles.any():
            wanted = min(max(min(wanted, most), fewest, 1e-3), vehicles.sum() - 1e-3)
            margin = 30 + 1e-12 * abs(reduced).max()
            tolls = reduced.min() - margin, reduced.max() + margin
            toll = optimize.brentq(
                lambda toll: setting_out(toll).sum() - wanted, *tolls, disp=False
            )
        earned = vehicles @ np.logaddexp(0.0, reduced - toll) + toll * wanted
        return float(earned), setting_out(toll)


def _soft_maximum(options: Floats, temperature: float) -> tuple[Floats, Floats]:
    """Over the first axis, and each option's chance. Where all are barred, none has any."""
    best = options.max(axis=0)
    weights = np.exp((options - np.where(np.isfinite(best), best, 0.0)) / temperature)
    total = np.maximum(weights.sum(axis=0), 1.0)
    return best + temperature * np.log(total), weights / total


def minimise(
    function: Callable[[Floats], tuple[float, Floats]], lower: Floats, upper: Floats, calls: int
) -> Floats:
    """A low point in a box around 0 of a smooth convex function, which gives value and slope.

    By projected L-BFGS. SciPy's takes longer per step than our functions, and wakes BLAS's threads.
    """
    point = np.zeros(len(lower))
    value, slope = function(point)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_STEPS_REMEMBERED)
    length = 1.0
    for _ in range(calls):
        is_free = np.where(slope > 0, point > lower, point < upper)
        if abs(slope * is_free).max() < _FLAT:
            break
        direction = _newton_step(slope * is_free, history) * is_free
        trial = np.clip(point - length * direction, lower, upper)
        trial_value, trial_slope = function(trial)
        step = trial - point
        if trial_value < value + _SUFFICIENT_DECREASE * min(float(slope @ step), 0.0):
            if step @ (change := (trial_slope - slope) * is_free) > 0:
                history.append((step, change))
            point, value, slope, length = trial, trial_value, trial_slope, 1.0
        elif length > _SHORTER**5:
            length *= _SHORTER
        elif history:
            history.clear()
            length = 1.0
        else:
            break
    return point


def _newton_step(slope: Floats, history: deque[tuple[Floats, Floats]]) -> Floats:
    """The two-loop recursion of Nocedal (1980)."""
    if not history:
        return slope / max(1.0, abs(slope).max())
    weights = []
    for step, change in reversed(history):
        weights.append(step @ slope / (step @ change))
        slope = slope - weights[-1] * change
    step, change = history[-1]
    slope = slope * (step @ change / (change @ change))
    for (step, change), weight in zip(history, reversed(weights), strict=True):
        slope = slope + (weight - change @ slope / (step @ change)) * step
    return slope
