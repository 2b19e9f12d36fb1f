"""Live dispatch, and re-planning during the day.

`simulation` plays a day: `driving` moves the vehicles of a `board`, on the `ground`, and a policy
turns each `state` into a decision. `present` hands the board to any solver, for the policy `replan`
and for `replanning`. `lookahead` weighs `futures` drawn from the `demand`, and has a `search`.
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
