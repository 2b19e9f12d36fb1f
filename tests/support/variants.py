"""Variants that between them use every expression of `build_milp`, and brute force for them."""

from itertools import pairwise, permutations, product

from pulp import lpSum

from ridebench.models import Route, Solution, Variant, Visit, check


def cap(most):
    def over_cap(instance, verdict):
        return {"cap": max(0.0, verdict.distance - most)}

    def cap_rows(model):
        model.problem.addConstraint(model.distance <= most)

    return Variant(violations=over_cap, milp=cap_rows)


def spread_cost(instance, verdict):
    driven = {route.vehicle: route.distance for route in verdict.routes}
    distances = [driven.get(vehicle.id, 0.0) for vehicle in instance.vehicles]
    return 2 * (max(distances) - min(distances))


def spread_rows(model):
    most, least = (model.problem.add_variable(name, 0) for name in ("most", "least"))
    for vehicle in model.vehicles.values():
        model.problem.addConstraint(most >= vehicle.distance)
        model.problem.addConstraint(least <= vehicle.distance)
    model.add_cost(2 * (most - least))


def last_vehicle_cost(instance, verdict):
    """A reward for the last vehicle, which a model that pools vehicles would never choose."""
    routes = [route for route in verdict.routes if route.vehicle == instance.vehicles[-1].id]
    return 1.5 * len(verdict.routes) - sum(2 * len(route.stops) + 3 for route in routes) + 7


def last_vehicle_rows(model):
    last = model.vehicles[model.instance.vehicles[-1].id]
    model.add_cost(1.5 * model.used - 4 * lpSum(last.served.values()) - 3 * last.used + 7)


def load_cost(instance, verdict):
    cost = 0.0
    for route in verdict.routes:
        for here, there in pairwise(route.stops):
            distance = float(instance.legs([here.location], [there.location])[0][0])
            cost += here.load * (0.3 * distance - 1) + (here.action == there.action)
    return cost


def load_rows(model):
    for (here, there), leg in model.legs.items():
        model.add_cost(0.3 * leg.distance * leg.load + (here[1] == there[1]) * leg.driven)
    model.add_cost(-lpSum(model.load.values()))


def driving_cost(instance, verdict):
    first = instance.vehicles[0].id
    return sum(route.distance for route in verdict.routes if route.vehicle == first)


def driving_rows(model):
    legs = model.vehicles[model.instance.vehicles[0].id].legs
    model.add_cost(lpSum(leg.distance * leg.driven for leg in legs.values()))


def times_cost(instance, verdict):
    """It would pay to make the first rider's ride longer, and to idle."""
    requests = {request.id: request for request in instance.requests}
    starts = {(s.request, s.action): s.start for route in verdict.routes for s in route.stops}
    cost = -0.1 * verdict.waiting
    for id_ in verdict.served:
        pickup = requests[id_].pickup
        cost += 0.2 * (starts[id_, "pickup"] - pickup.earliest)
        if id_ == instance.requests[0].id:
            cost -= 0.5 * (starts[id_, "dropoff"] - starts[id_, "pickup"] - pickup.service)
    first = instance.vehicles[0].id
    return cost + sum(0.7 * (r.finish - r.departure) for r in verdict.routes if r.vehicle == first)


def times_rows(model):
    instance = model.instance
    for request in instance.requests:
        opening = request.pickup.earliest * model.served[request.id]
        model.add_cost(0.2 * (model.start[request.id, "pickup"] - opening))
    model.add_cost(-0.5 * model.ride[instance.requests[0].id] - 0.1 * model.idling)
    model.add_cost(0.7 * model.vehicles[instance.vehicles[0].id].duration)


UNTIMED = {
    "cap": cap(14),
    "spread": Variant(cost=spread_cost, milp=spread_rows),
    "last_vehicle": Variant(cost=last_vehicle_cost, milp=last_vehicle_rows),
    "load": Variant(cost=load_cost, milp=load_rows),
    "driving": Variant(cost=driving_cost, milp=driving_rows),
}
TIMES = Variant(cost=times_cost, milp=times_rows)


def all_plans(instance):
    """Valid or not, but each pickup precedes its drop-off."""
    ids = [vehicle.id for vehicle in instance.vehicles]
    for owners in product([None, *ids], repeat=len(instance.requests)):
        riders = (
            [r.id for r, owner in zip(instance.requests, owners, strict=True) if owner == id_]
            for id_ in ids
        )
        for orders in product(*(sorted(set(permutations(each * 2))) for each in riders)):
            yield Solution(list(map(_route, ids, orders)))


def _route(vehicle, order):
    actions = ("dropoff" if rider in order[:k] else "pickup" for k, rider in enumerate(order))
    return Route(vehicle, list(map(Visit, order, actions)))


def best_profit_under(variant, instance):
    """With each plan on the checker's schedule; None if no plan is valid."""
    profits = (check(instance, plan, variant=variant).profit for plan in all_plans(instance))
    return max((profit for profit in profits if profit is not None), default=None)
