"""Lowering the bound without a linear program, so that neither size nor long routes slow it.

Each round sweeps the event graph, which gives a bound, and sketches the best paths. It then moves
the riders' prices to where the sketches' soft bound is least, as far as it trusts them.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...jit.arrays import Floats
from ...routing.route_table import RouteTable
from ..limits import Limits
from ..rows import Prices, Rows
from .minimising import minimise
from .seating import Shift, Track
from .sketch import BYTES_PER_POINT, Sketch
from .soft_bound import SoftBound
from .sweeper import Sweeper

# Temperatures and the radius of trust, as shares of a typical rider's first prize.
_HOT, _COLD, _WHILE_SAMPLING = 0.06, 0.002, 0.02
_FIRST_RADIUS, _WIDEST_RADIUS = 0.5, 3.0
_COOLING, _SLOW_COOLING = 0.6, 0.85
_MOST_ROUNDS, _STEPS_PER_ROUND = 30, 60
# It ends when a round is expected to close less than this share of the gap.
_LEAST_PROGRESS = 0.01
_POINTS_PER_RIDER, _POINTS_PER_STATE = 30, 0.1
_ROUTES_PER_RIDER, _MOST_ROUTES = 30, 3000


class Descent:
    """From a guess at the `prizes`: what is left of each rider's fare after the rider's price.

    Attributes
    ----------
    prices
        Those of the lowest bound so far.
    """

    def __init__(self, sweeper: Sweeper, rows: Rows, limits: Limits, prizes: Floats) -> None:
        self._sweeper, self._rows, self._limits = sweeper, rows, limits
        self._revenues, n = rows.problem.riders["revenue"], len(prizes)
        self._scale = float(np.median(prizes))
        self._least = np.where(np.isfinite(rows.lower[:n]), -math.inf, 0.0)
        # No sweep can tell what these would earn, so they must earn nothing beyond their price.
        unseen = sweeper.seating.is_free.copy()
        unseen[sweeper.seating.riders[sweeper.is_endless]] = True
        self._least[unseen] = self._revenues[unseen]
        self._most = np.where(sweeper.is_reached, math.inf, np.maximum(self._least, 0.0))
        self._values = np.clip(self._revenues - prizes, self._least, self._most)
        self._reach: dict[tuple[int, Shift], float] = {}
        self._soft = SoftBound(sweeper.seating, rows)
        self._temperature = _HOT * self._scale
        self._radius, self._last_move = np.full(n, _FIRST_RADIUS * self._scale), np.zeros(n)
        self._bound, self.prices = math.inf, self._as_prices()

    def bounds(self, target: float) -> Iterator[float]:
        """One from each round, until they stop coming nearer to `target`."""
        bound = self._sweep()
        for _ in range(_MOST_ROUNDS):
            yield bound
            if bound == -math.inf:
                return
            hoped, blur = self._move()
            before, bound = bound, self._sweep()
            self._trust((before - bound) / max(hoped, 1e-12 * self._scale))
            gap = min(self._bound - target, self._scale * len(self._values) / 10)
            if max(hoped, abs(before - bound)) < _LEAST_PROGRESS * gap:
                break
            # Cooling sharpens the soft bound but slows the prices, so it waits for them.
            cooling = _COOLING if hoped < 3 * blur else _SLOW_COOLING
            self._temperature = max(cooling * self._temperature, _COLD * self._scale)
        yield bound

    def routes(self) -> RouteTable:
        """Feasible routes that are nearly the best at `prices`. Vehicles must be whole."""
        problem, n = self._rows.problem, len(self._values)
        self._soft.value(self.prices.riders, max(self._temperature, _WHILE_SAMPLING * self._scale))
        samples = self._soft.sample(min(_ROUTES_PER_RIDER * n, _MOST_ROUTES))
        vehicle_types, sizes, stops = map(np.concatenate, zip(*samples, strict=True))
        paths = RouteTable.from_sizes(vehicle_types, np.zeros(len(vehicle_types)), sizes, stops)
        distinct = {
            (vehicle_type, tuple(stops))
            for vehicle_type, stops in paths
            if 0 < len(stops) == len(set(stops))
        }
        routes = RouteTable.from_routes(problem, sorted(distinct))
        return routes.take(np.isfinite(routes.profits))

    def _sweep(self) -> float:
        seating = self._sweeper.seating
        prizes = seating.prizes(self._revenues - self._values)
        best_worth, sketches = -self._rows.problem.vehicle_types["fixed_cost"], []
        for track in seating.tracks:
            drawn = [self._sketch(track, shift, prizes) for shift in track.shifts]
            worth = np.max([sketch.worth for sketch in drawn], axis=0)
            # A vehicle that sets out drives a route, but the part that counts here may be empty.
            worth = np.maximum(worth, 0.0) if seating.relaxation else worth
            best_worth[track.vehicle_types] += track.copies * track.cost_share * worth
            sketches.append(drawn)
        self._soft.add(sketches)
        prices = self._as_prices()
        if (bound := prices.bound(best_worth)) < self._bound:
            self._bound, self.prices = bound, prices
        return bound

    def _sketch(self, track: Track, shift: Shift, prizes: Floats) -> Sketch:
        sweeper, fixed_costs = self._sweeper, self._rows.problem.vehicle_types["fixed_cost"]
        worth = sweeper.sweep(track, shift, prizes / track.cost_share)
        points = _POINTS_PER_RIDER * len(prizes) + _POINTS_PER_STATE * len(sweeper.events)
        share = track.cost_share * track.copies * len(track.vehicle_types) / len(fixed_costs)
        size = int(points * math.sqrt(share) / len(track.shifts))
        self._limits.reserve(BYTES_PER_POINT * size)
        # Paths far beyond the last sketch's reach would only take up room.
        reach = self._reach.get((id(track), shift), math.inf)
        most_regret = self._scale + 20 * self._temperature, reach
        sketch = Sketch(sweeper, track, worth, fixed_costs[track.vehicle_types], size, most_regret)
        self._reach[id(track), shift] = max(2 * min(sketch.reach, reach), 5 * self._temperature)
        return sketch

    def _move(self) -> tuple[float, float]:
        """Returns by how much the sketches expect the bound to fall, and what softness adds."""
        soft, radius, temperature, start = self._soft, self._radius, self._temperature, self._values

        def objective(steps: Floats) -> tuple[float, Floats]:
            self._limits.check_time()
            move = steps * temperature
            value = soft.value(start + move, temperature) + move @ (move / radius) / 2
            return value / temperature, 1 - soft.use() + move / radius

        lower = np.maximum(self._least - start, -2 * radius) / temperature
        upper = np.minimum(self._most - start, 4 * radius) / temperature
        move = temperature * minimise(objective, lower, upper, _STEPS_PER_ROUND)
        self._values = np.clip(start + move, self._least, self._most)
        # A price that swings to and fro is trusted less.
        self._radius = radius * np.where(move * self._last_move < 0, 0.8, 1.0)
        self._last_move = move
        before, after = (soft.value(each, 1e-3 * temperature) for each in (start, self._values))
        return before - after, soft.value(self._values, temperature) - after

    def _trust(self, share_come_true: float) -> None:
        factor = 2.0 if share_come_true > 0.6 else 1.0 if share_come_true > 0.2 else 0.5
        self._radius = np.minimum(factor * self._radius, _WIDEST_RADIUS * self._scale)

    def _as_prices(self) -> Prices:
        return Prices(
            self._rows, np.pad(self._values, (0, len(self._rows.lower) - len(self._values)))
        )
