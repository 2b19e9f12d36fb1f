"""`ridebench generate`."""

from inspect import signature
from typing import Annotated

from typer import Option

from .. import instances
from .arguments import InstanceOut
from .plan_summary import describe_instance
from .terminal import say

_DEFAULTS = {name: each.default for name, each in signature(instances.generate).parameters.items()}


def generate(
    requests: Annotated[int, Option(metavar="N", help="How many requests.")],
    vehicles: Annotated[int, Option(metavar="M", help="How many vehicles.")],
    out: InstanceOut,
    seed: Annotated[
        int, Option(metavar="N", help="The same seed gives the same instance.")
    ] = _DEFAULTS["seed"],
    window: Annotated[
        float, Option(metavar="MIN", help="Minutes within which a rider must be picked up.")
    ] = _DEFAULTS["window"],
    hot_spots: Annotated[
        int, Option(metavar="N", help="Places that draw most trips; 0 spreads them evenly.")
    ] = _DEFAULTS["hot_spots"],
    capacity: Annotated[int, Option(metavar="N", help="Seats per vehicle.")] = _DEFAULTS[
        "capacity"
    ],
) -> None:
    """Make an hour of ride-pooling demand in a synthetic city."""
    instance = instances.generate(
        requests, vehicles, seed, window=window, hot_spots=hot_spots, capacity=capacity
    )
    instances.write(instance, out)
    describe_instance(instance)
    say("wrote", str(out))
