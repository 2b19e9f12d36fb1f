"""A fleet before its shifts are laid on the instance's clock."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...problem import Vehicle
from ...support import limits
from ...support.validation import Window
from ...travel import Floats
from ..account import Account
from ..geography.places import Places
from ..geography.sources import Network
from ..options import Options

_HOURLY_TRIPS_PER_VEHICLE = 5


class Shift(NamedTuple):
    """As the table gives it; None where it does not."""

    opens: float | None = None
    closes: float | None = None


class Entry(NamedTuple):
    """`vehicle` has no window yet, and its start and end count among the roster's places."""

    vehicle: Vehicle
    shift: Shift = Shift()
    row: int = 0


class Roster(NamedTuple):
    places: Places
    entries: list[Entry]

    def vehicles(self, network: Network, windows: Callable[[Shift], list[Window]]) -> list[Vehicle]:
        """One for each window of each entry. The roster's places come first in `network`."""
        duties: dict[str, list[tuple[Vehicle, int]]] = defaultdict(list)
        location_of, count = network.location_of.tolist(), 0
        for vehicle, shift, row in self.entries:
            start, end = vehicle.start, vehicle.end
            start, end = location_of[start], None if end is None else location_of[end]
            for window in windows(shift):
                limits.check_count(count := count + 1, limits.VEHICLES, "shifts of vehicles")
                duty = replace(vehicle, start=start, end=end, window=window)
                duties[vehicle.id].append((duty, row))
        return [vehicle for own in duties.values() for vehicle in _numbered(own)]


def _numbered(duties: list[tuple[Vehicle, int]]) -> Iterable[Vehicle]:
    """The shifts of one vehicle become vehicles of their own."""
    if len(duties) == 1:
        return [duties[0][0]]
    duties.sort(key=lambda duty: (duty[0].earliest, duty[0].latest))
    for (one, row), (next_, next_row) in pairwise(duties):
        if next_.earliest < one.latest:
            problem = f"duplicate id {one.id!r}: rows {row} and {next_row} are on duty at once"
            raise InputError(f"{problem}; give each vehicle its own id, or say --column fleet.id=")
    return (replace(v, id=f"{v.id} shift {n}") for n, (v, _) in enumerate(duties, start=1))


def drawn_roster(pickups: Places, times: Floats, options: Options, account: Account) -> Roster:
    """Vehicles that are alike, and start at pickups."""
    times = np.sort(times)
    busiest_hour = (np.searchsorted(times, times + 3600) - np.arange(len(times))).max()
    count = options.vehicles or math.ceil(busiest_hour / _HOURLY_TRIPS_PER_VEHICLE)
    where = f"starting at pickups drawn with seed {options.seed}"
    if not options.vehicles:
        where += f"; one per {_HOURLY_TRIPS_PER_VEHICLE} trips of the busiest hour"
    vehicles = alike_vehicles(count, where, options, account)
    order = list(range(len(times)))
    random.Random(options.seed).shuffle(order)
    entries = [Entry(replace(vehicle, start=at)) for at, vehicle in enumerate(vehicles)]
    return Roster(pickups.take(np.resize(order, count)), entries)


def alike_vehicles(count: int, where: str, options: Options, account: Account) -> list[Vehicle]:
    limits.check_count(count, limits.VEHICLES, "vehicles")
    seats = int(options.or_default("capacity"))
    account.settings["fleet"] = (
        f"{count:,} with {seats} seats, {where} (--vehicles, --capacity, --fleet)"
    )
    return [Vehicle(str(n + 1), 0, seats, fixed_cost=options.fixed_cost) for n in range(count)]
