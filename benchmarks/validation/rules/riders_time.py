"""The prices on riders' time, which the paper lacks. Each is 0.5 in these probes."""

from functools import partial

from ....instances import Instance
from ..probes import Edit, Rule, car, every_request, price_times, ride, street


def _priced_rule(name: str, price: str, probes: dict[str, Instance], *more: Edit) -> Rule:
    misreadings = [*(price_times(price, factor) for factor in (0, 0.5, 2)), *more]
    return Rule("", name, probes, feature=price, misreadings=misreadings)


_waiting = partial(street, rider_wait_cost=0.5)
# To serve one more at 114, either this rider waits for 100, or the car idles as long.
_EARLY = car(capacity=1), ride(3, 13, (3, 105))
_much_later = partial(ride, 14, 24, (114, 115))

WAITS = _priced_rule(
    "rider wait cost",
    "rider_wait_cost",
    {
        "a wait can cost too much": _waiting(ride(20, 30, revenue=39.5)),
        "a ride can pay for its wait": _waiting(ride(20, 30, revenue=40.5)),
        "it counts from the window's opening": _waiting(ride(20, 30, (10, None), revenue=35.5)),
        "a party waits once": _waiting(ride(20, 30, seats=2, revenue=40.5)),
        "a trip to an appointment has none": _waiting(ride(20, 30, arrive_by=True, revenue=30.5)),
        "the shortest schedule may not be the cheapest": _waiting(
            ride(1, 11, alight=(111, None), revenue=20)
        ),
        "a pickup is put off where idling costs more": _waiting(
            *_EARLY, _much_later(revenue=90), waiting_cost=1
        ),
        "its rider then waits": _waiting(*_EARLY, _much_later(revenue=55), waiting_cost=1),
    },
    every_request(arrive_by=False),
)

_detouring = partial(street, detour_cost=0.5)
# While it boards, a rider who passes by sits for 40.
_slow_to_board = partial(ride, 6, 8, (0, 7), (0, 49), service=(40, 0))

DETOURS = _priced_rule(
    "detour cost",
    "detour_cost",
    {
        "a detour can cost too much": _detouring(ride(1, 11, (0, 2)), _slow_to_board(revenue=19.5)),
        "a ride can pay for one": _detouring(ride(1, 11, (0, 2)), _slow_to_board(revenue=20.5)),
        "a party counts once": _detouring(
            ride(1, 11, (0, 2), seats=2), _slow_to_board(revenue=20.5)
        ),
        "sitting in an idle vehicle counts": _detouring(
            ride(1, 11, (0, 2), (52, None), revenue=30)
        ),
        "a pickup is put off to spare it": _detouring(
            car(capacity=1), ride(1, 2, (0, 2)), ride(3, 13, alight=(200, None), revenue=12)
        ),
        "it is negative on a way quicker than the direct one": _detouring(
            ride(1, 11),
            ride(5, 6, alight=(0, 7), revenue=0),
            times={(1, 11): 50},
            distances={(5, 6): 9},
        ),
    },
)

_late = partial(street, lateness_cost=0.5)

LATENESS = _priced_rule(
    "lateness cost",
    "lateness_cost",
    {
        "a late drop-off can cost too much": _late(ride(1, 51, due=(None, 11), revenue=70.5)),
        "a ride can pay for it": _late(ride(1, 51, due=(None, 11), revenue=71.5)),
        "a late pickup costs too": _late(ride(41, 51, due=(1, None), revenue=70.5)),
        "being early earns nothing": _late(ride(1, 11, due=(100, 100), revenue=10.5)),
        "the start of service counts": _late(
            ride(1, 11, service=(0, 40), due=(None, 12), revenue=11.5)
        ),
    },
)
