"""The evaluator's speed against `check`: python -m tests.heuristics.ga.measure_evaluator"""

import time
from dataclasses import replace
from timeit import Timer

from ridebench.heuristics import Evaluator
from ridebench.heuristics.ga import Parameters
from ridebench.heuristics.ga.population import Population
from ridebench.instances import generate, read
from ridebench.models import check

from .chromosomes import random_population, segments

BATCH = 200


def microseconds_per_plan(work, repeats):
    """The least CPU time of several tries."""
    return min(Timer(work, timer=time.process_time).repeat(repeats, 1)) * 1e6 / BATCH


def random_and_valid(instance):
    """`check` is quicker on valid plans, as it has no messages to write."""
    yield "random", random_population(len(instance.requests), len(instance.vehicles), BATCH)
    settings = Parameters(constraints="repair", population=BATCH)
    yield "valid", Population(instance, settings, 0, None, bool).genes


def measure(instance, vehicle_type, table):
    evaluator = Evaluator(instance)
    solutions = [*map(evaluator.solution, table)]
    forms = {
        "table": table,
        "lists": table.tolist(),
        "routes": [segments(each)[: len(instance.vehicles)] for each in table],
        "solutions": solutions,
    }
    slow = microseconds_per_plan(lambda: [check(instance, each) for each in solutions], 3)
    print(f"{instance.name}, {vehicle_type}: check {slow:.0f} us", end="")
    for name, plans in forms.items():
        fast = microseconds_per_plan(lambda plans=plans: evaluator.score(plans), 20)
        print(f", {name} {fast:.2f} us ({slow / fast:.0f}x)", end="")
    print()


if __name__ == "__main__":
    city = generate(200, 28)
    limited = [replace(each, max_ride_time=20) for each in city.requests]
    plain = read("paper"), city, replace(city, name="with ride limits", requests=limited)
    differing = [generate(*size, kind="paratransit") for size in ((10, 3), (200, 28))]
    for each in (*plain, *differing):
        for vehicle_type, table in random_and_valid(each):
            measure(each, vehicle_type, table)
