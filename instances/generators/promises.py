"""Services with required riders, whom the fleet can always serve."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..problem import Instance, Request, Vehicle
from .service import STOP_MIN, Service


class PromisedService(Service):
    """The required rides are dealt out to the vehicles, one party at a time, which proves that a
    plan exists. A ride that no vehicle reaches in time is booked for when the first one can.
    """

    def promise(self, request: Request) -> Request:
        return replace(request, required=True, seats=min(request.seats, self.capacity))

    def assemble(self, name: str, fleet: Sequence[Vehicle], riders: Sequence[Request]) -> Instance:
        booked = {rider.id: rider for rider in riders}
        required = [rider for rider in riders if rider.required]
        places = np.array([self.locations[vehicle.start] for vehicle in fleet])
        free_at = np.zeros(len(fleet))
        for rider in sorted(required, key=lambda rider: rider.pickup.earliest):
            origin, destination = rider.pickup.location, rider.dropoff.location
            east, north = (places - self.locations[origin]).T
            arrivals = free_at + np.sqrt(east * east + north * north) / self.km_per_min
            first = int(arrivals.argmin())
            ready = max(rider.pickup.earliest, _next_tenth(arrivals[first] - self.window))
            pickup, dropoff = self.stops(origin, destination, ready)
            booked[rider.id] = replace(rider, pickup=pickup, dropoff=dropoff)
            ride = self.drive(origin, destination) + 2 * STOP_MIN
            free_at[first] = _next_tenth(max(arrivals[first], ready) + ride)
            places[first] = self.locations[destination]
        shift = 0.0, max(self.shift[1], free_at.max())
        fleet = [replace(vehicle, window=shift) for vehicle in fleet]
        return super().assemble(name, fleet, list(booked.values()))


def _next_tenth(minutes: float) -> float:
    return (math.floor(10 * minutes) + 1) / 10
