"""Instances on a line, small enough to check by hand, and plans written as text."""

import random

from ridebench.instances import Economics, Instance, Request, Stop, Vehicle
from ridebench.models import Route, Solution, Visit


def on_a_line(vehicles, requests, waiting_cost=0):
    """Location k lies at k. Driving takes 1 and costs 1 per unit."""
    return Instance(
        economics=Economics(waiting_cost=waiting_cost),
        locations=[(x, 0) for x in range(31)],
        vehicles=vehicles,
        requests=requests,
    )


def car(name="1", start=0, capacity=4, **rest):
    return Vehicle(name, start, capacity, **rest)


def ride(name, origin, destination, board=(0, None), alight=(0, None), revenue=100, **rest):
    return Request(name, Stop(origin, board), Stop(destination, alight), revenue=revenue, **rest)


def plan(*routes):
    """``plan("A+ A-", "B+ B-")`` gives vehicles 1 and 2 a rider each."""
    return Solution([Route(str(h), visits(text)) for h, text in enumerate(routes, start=1)])


def visits(text):
    return [Visit(word[:-1], "pickup" if word[-1] == "+" else "dropoff") for word in text.split()]


def random_routes(instance, count):
    """Pairs of a vehicle and visits, each pickup before its drop-off; many are infeasible."""
    rng = random.Random(instance.name)
    for _ in range(count):
        riders = rng.sample(instance.requests, rng.randint(1, min(3, len(instance.requests))))
        names = [rider.id for rider in riders] * 2
        rng.shuffle(names)
        words = [name + "+-"[name in names[:index]] for index, name in enumerate(names)]
        yield rng.choice(instance.vehicles), visits(" ".join(words))
