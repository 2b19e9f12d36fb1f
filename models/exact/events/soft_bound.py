"""A smooth stand-in for the bound, from the sketches of the last few sweeps."""

from collections import deque

import numpy as np
from scipy import optimize, special

from ...jit.arrays import Floats, Ints
from ...jit.rng import new_rng
from ..rows import Rows
from .seating import Seating
from .sketch import Sketch

# One sketch alone lacks the riders who were too dear when it was drawn, and lets their prices fall.
_SWEEPS_KEPT = 3
_MOST_STOPS_SAMPLED = 60_000


class SoftBound:
    """The bound of `Prices`, with every maximum replaced by a soft one at a temperature."""

    def __init__(self, seating: Seating, rows: Rows) -> None:
        self._seating, self._rows, self._vehicle_types = seating, rows, rows.problem.vehicle_types
        self._sweeps: deque[list[list[Sketch]]] = deque(maxlen=_SWEEPS_KEPT)
        # Setting out hinges on the sum of many prices, and must be softer by as much.
        self._riders_per_vehicle = np.clip(len(rows.problem.riders) / rows.fleet_range[1], 1, 20)
        # For each sketch, how many tracks of each kind took its paths in the last evaluation.
        self._takers: list[tuple[Sketch, Floats]] = []

    def add(self, sketches_by_track: list[list[Sketch]]) -> None:
        self._sweeps.append(sketches_by_track)

    def value(self, prices: Floats, temperature: float) -> float:
        seating = self._seating
        prizes = seating.prizes(self._rows.problem.riders["revenue"] - prices)
        best_worth, choices = -self._vehicle_types["fixed_cost"], []
        for index, track in enumerate(seating.tracks):
            sketches = [sketch for sweep in self._sweeps for sketch in sweep[index]]
            options = [each.soft_worth(prizes / track.cost_share, temperature) for each in sketches]
            if seating.relaxation:
                options.append(np.zeros(len(track.vehicle_types)))
            worth, chances = _soft_maximum(np.array(options), temperature)
            best_worth[track.vehicle_types] += track.copies * track.cost_share * worth
            choices += [
                (each, track, chance) for each, chance in zip(sketches, chances, strict=False)
            ]
        fleet_temperature = temperature * self._riders_per_vehicle
        earned, vehicles = self._fleet(best_worth / fleet_temperature)
        self._takers = [
            (sketch, track.copies * chance * vehicles[track.vehicle_types])
            for sketch, track, chance in choices
        ]
        return float(prices.sum() + fleet_temperature * earned)

    def use(self) -> Floats:
        """After `value`: how often the vehicles serve each rider on average."""
        seating = self._seating
        visits = np.zeros(len(seating.graph.nodes))
        for sketch, takers in self._takers:
            sketch.add_visits(takers, visits)
        pieces = visits[: len(seating.riders)] * seating.shares
        return np.bincount(seating.riders, pieces, len(self._rows.problem.riders)).astype(float)

    def sample(self, count: int) -> list[tuple[Ints, Ints, Ints]]:
        """After `value`: about so many random paths, as their kinds, sizes and stops."""
        rng, total = new_rng(0), sum(takers.sum() for _, takers in self._takers) or 1.0
        return [
            sketch.sample(
                np.round(count * takers / total).astype(np.int32),
                rng,
                int(_MOST_STOPS_SAMPLED * takers.sum() / total),
            )
            for sketch, takers in self._takers
        ]

    def _fleet(self, worth: Floats) -> tuple[float, Floats]:
        """In temperatures, what the vehicles earn; and how many of each kind set out.

        A toll on setting out keeps their number within the fleet's range.
        """
        vehicles = self._vehicle_types["vehicles"] * np.isfinite(worth)
        worth = np.where(vehicles, worth, 0.0)

        def setting_out(toll: float) -> Floats:
            return vehicles * special.expit(worth - toll)

        fewest, most = self._rows.fleet_range
        toll, wanted = 0.0, float(setting_out(0.0).sum())
        if not fewest <= wanted <= most and vehicles.any():
            wanted = min(max(min(wanted, most), fewest, 1e-3), vehicles.sum() - 1e-3)
            margin = 30 + 1e-12 * abs(worth).max()
            tolls = worth.min() - margin, worth.max() + margin
            toll = optimize.brentq(
                lambda toll: setting_out(toll).sum() - wanted, *tolls, disp=False
            )
        return float(vehicles @ np.logaddexp(0.0, worth - toll) + toll * wanted), setting_out(toll)


def _soft_maximum(options: Floats, temperature: float) -> tuple[Floats, Floats]:
    """Over the first axis, and each option's chance. Where all are barred, none has any."""
    best = options.max(axis=0)
    weights = np.exp((options - np.where(np.isfinite(best), best, 0.0)) / temperature)
    total = np.maximum(weights.sum(axis=0), 1.0)
    return best + temperature * np.log(total), weights / total
