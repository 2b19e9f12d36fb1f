"""Live dispatch, and re-planning during the day.

`simulation` plays a day: `driving` moves the vehicles of a `board`, on the `ground`, and a policy
turns each `state` into a decision. `bookings` enter the board as the route core's `tables`, and
`motion` has its kernels. `present` hands it to any solver, for the policy `replan` and for
`replanning`. `lookahead` has a `search` of its own, and an `outlook`, which plays `futures` drawn
from the `demand` on a `sketch` of each route.
"""

from .replanning import Change, Replanning, replan
from .simulation import Simulation, simulate
from .state import Decision, Offer, State, VehicleState

__all__ = [
    "Change",
    "Decision",
    "Offer",
    "Replanning",
    "Simulation",
    "State",
    "VehicleState",
    "replan",
    "simulate",
]
