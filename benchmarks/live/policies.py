"""The policies by name, and the two that need few words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...instances import InputError
from ...instances.errors import suggestion
from ...instances.support import validation as valid
from ...models.routing.plan import UNSERVED
from ..solvers.registry import Solver, find_solver
from ..solvers.user_code import load_function
from .lookahead.policy import lookahead
from .present import solve_again
from .state import Decision, State

Policy = Callable[[State], Decision]

# For each decision of `replan`, unless the user says otherwise.
_ITERATIONS = {"hga": 500, "ga": 20}
_SECONDS = 1.0
# A rider who is lost for want of a vehicle stands for so many who would follow.
_FOLLOWERS = 4


def insertion(state: State) -> Decision:
    """Take every rider who fits, where that adds the least cost."""
    decision = Decision(state)
    for request in state.new:
        if offers := decision.offers(request, most=1):
            decision.accept(offers[0])
    return decision


@dataclass(frozen=True)
class Replan:
    """Let a solver plan the present again, with the new riders as optional as they are."""

    solver: Solver

    def __call__(self, state: State) -> Decision:
        decision, limits = Decision(state), dict[str, Any](time_limit=_SECONDS)
        for request in state.new:
            offers = decision.offers(request, most=1)
            if offers and (request.required or offers[0].gain > 0):
                decision.accept(offers[0])
        iterations = state.iterations
        if iterations is None and "time_limit" not in self.solver.options:
            iterations = _ITERATIONS.get(self.solver.name)
        if iterations is not None:
            limits = {"iterations": iterations}
        limits["seed"] = int(state.rng.integers(2**31))
        spare = len(state.new) + 1
        state._is_stopped = solve_again(state._traffic, state._new, self.solver, spare, **limits)
        _start_vehicles(state, decision)
        return decision


def _start_vehicles(state: State, decision: Decision) -> None:
    """One rider seldom pays a fixed cost, so those lost for want of a vehicle count too."""
    board = state._board
    for slot, request in zip(state._new, state.new, strict=True):
        if board.fleet.plan.vehicle_of[slot] != UNSERVED:
            continue
        margins = {}
        for offer in decision.offers(request):
            vehicle = board.vehicle_numbers[offer.vehicle]
            if not (board.cars["is_out"][vehicle] or board.stops(vehicle)):
                margins[offer] = offer.gain + board.vehicles[vehicle].fixed_cost
        best = max((o for o in margins if margins[o] > 0), key=lambda o: o.gain, default=None)
        lost = state.memory.get(Replan, 0.0)
        if best is not None and lost + best.gain > 0:
            decision.accept(best)
            state.memory[Replan] = lost + min(best.gain, 0.0)
        elif best is not None:
            state.memory[Replan] = lost + _FOLLOWERS * margins[best]


def find_policy(spec: str | Policy, solver: Any = None) -> tuple[str, Policy]:
    """A label, and the policy for a name, for ``file.py:function`` or for a function."""
    if spec == "replan":
        chosen = find_solver("hga" if solver is None else solver)
        chosen.warm_up()
        return "replan" if solver is None else f"replan with {chosen.label}", Replan(chosen)
    if solver is not None:
        raise InputError("goes only with the policy 'replan'", "solver")
    if callable(spec):
        return valid.name_of(spec), spec
    built_in = {"insertion": insertion, "lookahead": lookahead}
    if valid.checked("policy", spec, valid.identifier) in built_in:
        return spec, built_in[spec]
    module, _, function = spec.rpartition(":")
    if not module or not function.isidentifier():
        hint = suggestion(spec, [*built_in, "replan"])
        raise InputError(f"unknown policy {spec!r}; {hint} (your own: FILE.py:function)")
    return spec, load_function(module, function)
