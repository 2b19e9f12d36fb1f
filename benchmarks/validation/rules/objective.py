"""The terms of objective (1). Most probes come in pairs: one just pays, and one just loses."""

from ....models import Verdict
from ....models.solution.plan import PICKUP
from ..probes import Rule, car, every_request, every_vehicle, price_times, ride, street


def _time_ridden(plan: Verdict) -> float:
    stops = (stop for route in plan.routes for stop in route.stops)
    return sum(-stop.start if stop.action == PICKUP else stop.start for stop in stops)


FARES = Rule(
    "(1)",
    "fares",
    {
        "a fare of 12.1 pays for driving 12": street(ride(2, 12), fare=1.21),
        "a fare of 11.9 does not pay for driving 12": street(ride(2, 12), fare=1.19),
        "a fare of 100 pays costs of 95": street(car(fixed_cost=93), ride(1, 2), fare=100),
        "a fare of 100 does not pay costs of 105": street(
            car(fixed_cost=103), ride(1, 2), fare=100
        ),
        "a detour earns no further fare": street(ride(1, 5), ride(7, 20)),
        "a party pays one fare": street(ride(2, 12, seats=2), fare=1),
        "the fare follows distance, not time": street(ride(2, 12), speed=2, fare=1.5),
    },
    misreadings=[price_times("fare", 0.5), price_times("fare", 2)],
    # The paper's published fitness pays for detours.
    leaning=_time_ridden,
)

STATED_REVENUE = Rule(
    "(1)",
    "stated revenue",
    {
        "it counts where the fare would be less": street(ride(1, 11, revenue=11.5), fare=0.5),
        "it counts where the fare would be more": street(ride(1, 11, revenue=10.5)),
        "a revenue of 0 is stated too": street(ride(1, 11, revenue=0)),
    },
    misreadings=[every_request(revenue=None)],
)

DRIVING = Rule(
    "(1)",
    "driving cost",
    {
        "the shorter order wins": street(car(10, 1), ride(12, 20), ride(8, 5), required=True),
        "driving empty between rides costs": street(car(0, 1), ride(1, 11), ride(40, 42)),
        "each leg of a round trip costs once": street(car(end=0), ride(1, 11), fare=2.3),
        "a price above 1 counts in full": street(ride(2, 12), fare=2.9, distance_cost=2.5),
        "a price below 1 counts no more": street(ride(2, 12), fare=0.62, distance_cost=0.5),
        "the cost follows distance, not time": street(ride(2, 12), speed=2, fare=1),
    },
    misreadings=[
        *(price_times("distance_cost", factor) for factor in (0, 0.5, 2)),
        every_vehicle(distance_cost=0),
    ],
)

OWN_COST = Rule(
    "(1)",
    "own driving cost",
    {
        "an expensive vehicle makes a ride lose": street(
            car(distance_cost=2.5), ride(2, 12), fare=2.9
        ),
        "a cheap one makes it pay": street(car(distance_cost=0.5), ride(2, 12), fare=0.62),
        "a cost of 0 is its own too": street(car(distance_cost=0), ride(2, 12), fare=0.5),
        "a cheap vehicle may come from further away": street(
            car(3, distance_cost=2), car(0, distance_cost=1.4), ride(4, 14)
        ),
        "a vehicle without one pays the common cost": street(
            car(3), car(0, distance_cost=0.7), ride(4, 14)
        ),
    },
    feature="own_driving_costs",
    misreadings=[every_vehicle(distance_cost=None)],
)

# Each idles for 200, at a cost of 100.
_ABOARD = [ride(1, 11, (0, 2), (212, None))]
_BETWEEN = [ride(1, 11, (0, 2)), ride(12, 22, (213, None))]

IDLING = Rule(
    "(1)",
    "idling cost",
    {
        "idling between rides can cost too much": street(*_BETWEEN, fare=11, waiting_cost=0.5),
        "idling between rides can pay": street(*_BETWEEN, fare=11.2, waiting_cost=0.5),
        "idling at a drop-off can cost too much": street(*_ABOARD, fare=11, waiting_cost=0.5),
        "idling at a drop-off can pay": street(*_ABOARD, fare=11.2, waiting_cost=0.5),
        "service is not idling": street(ride(1, 11, service=(40, 40)), fare=2.5, waiting_cost=0.5),
        "driving is not idling": street(ride(1, 11), fare=1.4, waiting_cost=0.5),
        "a detour can be cheaper than idling": street(
            ride(1, 11, (0, 2)), ride(5, 15, alight=(60, None)), fare=30, waiting_cost=5
        ),
    },
    feature="idling_cost",
    misreadings=[price_times("waiting_cost", factor) for factor in (0, 0.5, 2)],
)

# Boarding at 100, it idles for 40.
_PARTLY = ride(1, 11, (0, 100), (150, None))

LEAVING_LATE = Rule(
    "(1)",
    "leaving late",
    {
        "nothing is due before the first pickup": street(
            ride(1, 11, (400, None)), waiting_cost=0.5
        ),
        "it spares idling at a later stop": street(
            ride(1, 11, alight=(400, None)), waiting_cost=0.5
        ),
        "it spares as much as the windows allow": street(_PARTLY, fare=3.2, waiting_cost=0.5),
        "it spares no more than the windows allow": street(_PARTLY, fare=3, waiting_cost=0.5),
    },
)

# A second car saves driving 19.
_FAR_APART = [ride(1, 11), ride(31, 41)]

FIXED_COST = Rule(
    "(1)",
    "fixed cost",
    {
        "it can make a ride lose": street(car(fixed_cost=19.5), ride(1, 11), fare=3),
        "a ride can pay for it": street(car(fixed_cost=18.5), ride(1, 11), fare=3),
        "it is due once for a vehicle": street(
            car(0, fixed_cost=20), car(30, fixed_cost=20), *_FAR_APART
        ),
        "a second vehicle can pay for itself": street(
            car(0, fixed_cost=18), car(30, fixed_cost=18), *_FAR_APART
        ),
        "each vehicle has its own": street(
            car(0, fixed_cost=20), car(3, fixed_cost=5), ride(1, 11)
        ),
    },
    feature="fixed_costs",
    misreadings=[
        every_vehicle(fixed_cost=0),
        every_vehicle(fixed_cost=lambda vehicle: 2 * vehicle.fixed_cost),
    ],
)
