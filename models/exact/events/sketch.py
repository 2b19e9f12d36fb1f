"""A track's best paths and their near rivals, as a smooth model of its worth around some prizes."""

import math

import numpy as np

from ...jit.arrays import Floats, Ints, Records
from ...jit.heap import ENTRY
from ...jit.rng import Rng
from ..kernels.records import NONE
from .kernels.sketching import POINT, TALLY, Canvas, draw
from .kernels.softening import ARC, SPOT, Web, draw_paths, spread, weigh
from .seating import Track
from .sweeper import Sweeper

# Points are found long before they are taken, and most never are.
_ROOM_PER_POINT = 6
BYTES_PER_POINT = _ROOM_PER_POINT * (POINT.itemsize + 2 * ARC.itemsize + ENTRY.itemsize)
_POINTS_PER_CALL = 2000
# As a share of a typical pickup window.
_BLUR = 0.3


class Sketch:
    """Draw it right after a sweep for the track, which found `worth` for each of its kinds.

    It takes `size` points, within the `most_regret` of an arc and of a path.

    Attributes
    ----------
    reach
        The regret at which it ran out of points or room; infinite if it ran out of paths.
    """

    def __init__(
        self,
        sweeper: Sweeper,
        track: Track,
        worth: Floats,
        fixed_costs: Floats,
        size: int,
        most_regret: tuple[float, float],
    ) -> None:
        self._vehicle_types, self.worth, terms = track.vehicle_types, worth, sweeper.terms
        self._prizes = terms.prizes[: len(terms.prizes) // 2]
        graph = sweeper.seating.graph._replace(distance_cost=track.distance_cost)
        events = sweeper.arrays
        self._gains = np.zeros(len(graph.nodes))
        pickups = graph.nodes[: len(graph.max_ride)]
        blur = _BLUR * float(np.median(pickups["latest"] - pickups["earliest"]))
        room = (
            _ROOM_PER_POINT * size
            + len(graph.max_ride) * (2 + len(track.vehicle_types))
            + len(track.vehicle_types)
        )
        canvas = Canvas(
            np.zeros(room + 1, POINT),
            np.zeros(room, ARC),
            np.zeros(room + 1, ENTRY),
            np.zeros(1, TALLY),
            np.full(len(events.states), NONE, np.int32),
            blur,
            *most_regret,
        )
        vehicle_types = len(track.vehicle_types)
        starts, states = (
            canvas.points[:vehicle_types],
            events.states[events.starts[track.vehicle_types]],
        )
        starts["state"], starts["node"] = events.starts[track.vehicle_types], states["node"]
        starts["time"], starts["calm_until"] = (
            np.maximum(states["earliest"], terms.opening),
            graph.nodes["latest"][states["node"]],
        )
        starts["regret"], starts["outlook"] = _shortfalls(worth - fixed_costs), -worth
        starts["first_arc"] = NONE
        canvas.heap["number"][: vehicle_types + 1] = vehicle_types, *range(vehicle_types)
        canvas.heap["key"][1 : vehicle_types + 1] = -math.inf
        tally, left = canvas.tally[0], size + vehicle_types
        tally.points = vehicle_types
        while left > 0 and draw(graph, events, terms, canvas, min(left, _POINTS_PER_CALL)):
            sweeper.limits.check_time()
            left -= _POINTS_PER_CALL
        self.reach = float(tally.reach)
        self._web, self._starts = _in_order_of_time(
            canvas.points[: tally.points], canvas.arcs, vehicle_types
        )

    def soft_worth(self, prizes: Floats, temperature: float) -> Floats:
        """For each kind, at other prizes; minus infinity if the sketch has no path for it."""
        self._gains[: len(prizes)] = prizes - self._prizes
        weigh(self._web, self._gains, temperature)
        return self.worth + self._web.points["value"][self._starts]

    def add_visits(self, vehicles: Floats, visits: Floats) -> None:
        """After `soft_worth`: add the mean visits to each node, by so many of each kind."""
        self._web.points["flow"][self._starts] = vehicles
        spread(self._web, visits)

    def sample(self, paths: Ints, rng: Rng, most_stops: int) -> tuple[Ints, Ints, Ints]:
        """After `soft_worth`: the kinds, sizes and stops of so many random paths of each kind."""
        places = np.random.default_rng(0).permutation(np.repeat(np.arange(len(paths)), paths))
        sizes, stops = np.zeros(len(places), np.int32), np.zeros(most_stops, np.int32)
        draw_paths(self._web, self._starts[places], rng, sizes, stops)
        return self._vehicle_types[places], sizes, stops[: sizes.sum()]


def _shortfalls(surplus: Floats) -> Floats:
    """How far each kind is from setting out, or from being the first to."""
    bar = min(0.0, surplus.max()) if np.isfinite(surplus).any() else 0.0
    return np.maximum(bar - surplus, 0.0)


def _in_order_of_time(points: Records, arcs: Records, vehicle_types: int) -> tuple[Web, Ints]:
    """Without the points that were not taken. Also returns where the start points went."""
    taken = np.flatnonzero(points["first_arc"] != NONE)
    order = taken[np.argsort(points["time"][taken], kind="stable")]
    ranks = np.full(len(points), NONE, np.int32)
    ranks[order] = np.arange(len(order))
    first, counts = points["first_arc"][order], (points["end_arc"] - points["first_arc"])[order]
    ends = np.cumsum(counts)
    arcs = arcs[np.repeat(first - (ends - counts), counts) + np.arange(counts.sum())]
    arcs["target"] = ranks[arcs["target"]]
    is_kept = arcs["target"] != NONE
    first_arc = np.concatenate([[0], np.cumsum(is_kept)])[np.concatenate([[0], ends])]
    spots = np.zeros(len(order), SPOT)
    spots["node"], spots["final_regret"] = points["node"][order], points["final_regret"][order]
    return Web(spots, first_arc.astype(np.int32), arcs[is_kept]), ranks[:vehicle_types].copy()
