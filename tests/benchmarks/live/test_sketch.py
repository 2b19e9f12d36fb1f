"""Where a sketch knows all the rules, it must agree with the route core."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ridebench.benchmarks import Decision, simulate
from ridebench.benchmarks.live.lookahead import sketch
from ridebench.models.jit.decorators import kernel

from .days import day_of


@kernel
def costs_on_sketch(fleet, vehicle, slot, outlines, stops, ends):
    problem, own = fleet.problem, sketch.Sketch(outlines[0], stops)
    rider = problem.riders[slot]
    sketch.trace(fleet, vehicle, own, 1.0, -math.inf)
    sketch.describe(problem, ends[0], problem.nodes[slot], rider, True, 0.0)
    sketch.describe(problem, ends[1], problem.nodes[len(problem.riders) + slot], rider, False, 0.0)
    at = sketch.cheapest(problem, own, sketch.Ride(ends[0], ends[1], rider.max_ride), 0.0)
    return at.cost, at.past_idling


@pytest.mark.parametrize("prices", [{}, {"rider_wait_cost": 0.2, "detour_cost": 0.1}])
@pytest.mark.parametrize("kind", ["city", "shuttle", "streets", "wide"])
def test_a_ride_costs_what_the_core_says(kind, prices):
    def policy(state):
        decision, board = Decision(state), state._board
        for slot, request in zip(state._new, state.new, strict=True):
            offers = {offer.vehicle: offer for offer in decision.offers(request)}
            for number, vehicle in enumerate(board.vehicles):
                cost, idling = costs_on_sketch(board.fleet, number, slot, *space)
                offer = offers.get(vehicle.id)
                assert cost == pytest.approx(offer.cost if offer else math.inf, abs=1e-5)
                if offer and not board.stops(number):
                    assert request.revenue - cost - idling == pytest.approx(offer.gain, abs=1e-5)
            if offers:
                decision.accept(next(iter(offers.values())))
        return decision

    space = np.zeros(1, sketch.OUTLINE), np.zeros(60, sketch.STOP), np.zeros(2, sketch.STOP)
    day = day_of(kind)
    riders = [replace(r, max_ride_time=None, private=r.id.endswith("3")) for r in day.requests]
    day = replace(day, requests=riders, economics=replace(day.economics, **prices))
    assert len(simulate(day, policy).verdict.served) >= 5
