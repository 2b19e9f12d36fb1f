"""Solvers that fail in their worker process."""

import os
import time

from ridebench.benchmarks.peers import UnsupportedError
from ridebench.instances.features import FEATURES
from tests.support.brute_force import best_plan

from .mistakes import prices
from .wrong_solvers import WRONG


def small_only(instance):
    """Brute force would take long, and declining keeps these tests quick."""
    if len(instance.requests) > 3:
        raise UnsupportedError("too many riders")


def careful(instance, time_limit, seed):
    small_only(instance)
    return best_plan(instance)


def careless(instance, time_limit, seed):
    """One seat too many, no fixed costs, and two ways to crash."""
    small_only(instance)
    if any(request.max_ride_time == 9 for request in instance.requests):
        raise ZeroDivisionError("no time")
    if instance.travel.metric == "haversine":
        os._exit(3)
    is_dear = any(vehicle.fixed_cost for vehicle in instance.vehicles)
    solver = WRONG["fixed cost"]["ignored"] if is_dear else WRONG["capacity"]["one seat too many"]
    return solver(instance, time_limit, seed)


def free_idling(instance, time_limit, seed):
    return careful(prices(waiting_cost=0)(instance), time_limit, seed)


free_idling.supports = FEATURES.keys() - {"groups"}


def stuck(instance, time_limit, seed):
    time.sleep(600)
