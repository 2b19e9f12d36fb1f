"""How hot an annealing is: its schedule, and the start temperature that suits the instance."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models.jit.arrays import Indices
from .budget import Stage
from .context import SearchContext
from .parameters import Annealing
from .population import Routes

# Threads must meet for each change in the spread of fixed costs.
_SPREAD_STEPS = 12
# A reward that only says "serve all first" would keep the search too hot to save driving.
_MOST_FARE_IN_TRIPS = 10
# Added to both shares that the thermostat compares, as a small share is mostly chance.
_NOISE = 0.1
_FEWEST_PAIRS = 6


class Cooling(NamedTuple):
    """A point of the cooling schedule, which also softens costs while it is hot."""

    # As a share of the start temperature.
    temperature: float
    is_quenching: bool
    # Over how many riders a fixed cost is spread, as a multiple of those of a long route.
    spread: float
    # Reassignment would otherwise underrate a stretch of time that nobody serves yet, as it sees
    # only direct trips there.
    idling_discount: float


def cooling_at(schedule: Annealing, stage: Stage, first_heat: float, riders: int) -> Cooling:
    progress = min(stage.progress, 1)
    heat = first_heat * (1 - progress)
    per_rider = (stage.made + 1) / max(progress, 1 / stage.iterations, 1e-9) / riders
    needed = schedule.quench_iterations / per_rider
    quench = min(max(needed, schedule.least_quench), schedule.most_quench)
    softness = max(heat - schedule.true_cost_heat, 0) / (1 - schedule.true_cost_heat)
    haste = min(max(schedule.unhurried_iterations / per_rider, 1), schedule.most_haste)
    # A larger plan must get colder, as its parts are never all at their best at once.
    cooling = schedule.cooling * haste * math.sqrt(max(1, riders / schedule.riders_at_cooling))
    return Cooling(
        temperature=cooling ** (heat - 1) * min(1, (1 - progress) / quench),
        is_quenching=1 - progress < quench,
        spread=schedule.fixed_cost_spread * math.ceil(_SPREAD_STEPS * softness) / _SPREAD_STEPS,
        idling_discount=schedule.idling_discount * softness,
    )


class Thermostat:
    """Keeps the annealing at the temperatures at which routes take shape.

    Above them riders change company at random, and below them hardly at all. Prices give a first
    `guess` at the start temperature, which the search's own behaviour then corrects.
    """

    def __init__(self, context: SearchContext) -> None:
        self._context, self._parameters = context, context.parameters
        self.guess = self._parameters.start_temperature * context.trip_cost
        self._correction = 1.0

    @property
    def start_temperature(self) -> float:
        return self.guess * self._correction

    def calibrate(self, typical: Routes) -> None:
        """Where riders compete for seats, it must get hot enough to trade one for another.

        A long route must get hotter still, or its course is fixed before the cooling begins.
        """
        context, parameters = self._context, self._parameters
        unserved = 1 - typical.sizes.sum() / (2 * context.n)
        # Required riders compete too, though none is left out.
        scarcity = np.clip(4 * unserved, 0.5, 1)
        fare = min(context.fare, _MOST_FARE_IN_TRIPS * context.trip_cost)
        by_fares = parameters.start_temperature_in_fares * fare * scarcity
        riders = typical.riders_per_route * context.period / context.n
        trips = 0 if context.required.all() else parameters.start_temperature_per_rider * riders
        self.guess = max(self.guess, by_fares, min(trips, 1) * context.trip_cost)

    def adjust(self, before: Routes, after: Routes, riders: Indices, cooling: Cooling) -> None:
        """The share of companions who have parted should fall in step with the temperature."""
        parameters = self._parameters
        parted = have_parted(before, after, riders, self._context.n)
        if len(parted) >= _FEWEST_PAIRS and not cooling.is_quenching:
            wanted = parameters.parting_share * cooling.temperature
            step = ((wanted + _NOISE) / (parted.mean() + _NOISE)) ** parameters.thermostat_gain
            limits = 1 / parameters.most_colder, parameters.most_hotter
            self._correction = float(np.clip(self._correction * step, *limits))


def have_parted(before: Routes, after: Routes, riders: Indices, n: int) -> NDArray[np.bool_]:
    """For each of `riders` and the next two to board their vehicle, whether they now travel apart.

    Reordering a route parts nobody, and an exchange of tails hardly anybody.
    """
    stops, old, new = before.stops[before.is_stop], before.vehicle_of(n), after.vehicle_of(n)
    boarding = stops[stops < n]
    one = np.concatenate([boarding[:-1], boarding[:-2]])
    other = np.concatenate([boarding[1:], boarding[2:]])
    are_companions = (old[one] == old[other]) & np.isin(one, riders)
    return ((new[one] != new[other]) | (new[one] < 0))[are_companions]
