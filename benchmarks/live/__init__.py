"""Live dispatch, and re-planning during the day.

`simulation` plays a day with a `fleet`, and one of the `policies` turns each `state` into a
decision. `present` hands the fleet to any solver, for the policy `replan` and for `replanning`.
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
