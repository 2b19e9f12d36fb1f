"""`ridebench generate`."""

from inspect import signature
from typing import Annotated, Any

from typer import Option

from .. import instances
from ..instances.generators.kinds import KINDS
from .arguments import InstanceOut
from .plan_summary import describe_instance
from .terminal import say

_DEFAULTS = {name: each.default for name, each in signature(instances.generate).parameters.items()}


def _by_kind(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, show_default="by kind")


def _price(minute: str) -> Any:
    return Option(metavar="X", help=f"The cost of a minute {minute}.", show_default=False)


def generate(
    out: InstanceOut,
    kind: Annotated[
        str, Option("--kind", metavar="KIND", help=f"The kind of service: {', '.join(KINDS)}.")
    ] = _DEFAULTS["kind"],
    requests: Annotated[int | None, _by_kind("N", "How many requests.")] = None,
    vehicles: Annotated[int | None, _by_kind("M", "How many vehicles.")] = None,
    seed: Annotated[
        int, Option(metavar="N", help="The same seed gives the same instance.")
    ] = _DEFAULTS["seed"],
    window: Annotated[
        float | None, _by_kind("MIN", "Minutes within which a rider must be picked up.")
    ] = None,
    hot_spots: Annotated[
        int | None, _by_kind("N", "Places that draw most trips; 0 spreads them evenly.")
    ] = None,
    capacity: Annotated[int | None, _by_kind("N", "Seats per vehicle.")] = None,
    rider_wait_cost: Annotated[float, _price("of a rider's wait")] = 0.0,
    detour_cost: Annotated[float, _price("of a rider's detour")] = 0.0,
    lateness_cost: Annotated[
        float, _price("after a due time, which each drop-off then gets")
    ] = 0.0,
) -> None:
    """Make a synthetic service, such as a city's busy hour or an airport shuttle."""
    instance = instances.generate(
        requests,
        vehicles,
        seed,
        kind=kind,
        window=window,
        hot_spots=hot_spots,
        capacity=capacity,
        rider_wait_cost=rider_wait_cost,
        detour_cost=detour_cost,
        lateness_cost=lateness_cost,
    )
    instances.write(instance, out)
    describe_instance(instance)
    say("wrote", str(out))
