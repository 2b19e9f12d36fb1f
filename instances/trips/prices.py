"""The speed and prices of an imported instance. `per_hour` is its time units in an hour."""

from collections.abc import Mapping

from ..problem import Economics
from ..travel import Travel
from .options import Options
from .places import Places
from .table import Table


def choose_travel(
    table: Table, places: Places, options: Options, defaults: Mapping[str, float], per_hour: float
) -> Travel:
    speed, detour = (options.or_default(name, defaults) for name in ("speed", "detour"))
    table.settings["travel"] = (
        f"{speed:g} km/h (--speed), {detour:g} x the straight line (--detour)"
    )
    return places.travel(speed / per_hour, detour)


def choose_prices(
    table: Table, options: Options, defaults: Mapping[str, float], per_hour: float
) -> Economics:
    fare, driving, waiting = (
        options.or_default(name, defaults) for name in ("fare", "distance_cost", "waiting_cost")
    )
    table.settings["prices"] = (
        f"{'fares from the table, and otherwise' if 'fare' in table else 'fare'} {fare:g} per km "
        f"(--fare), driving {driving:g} per km (--distance-cost), waiting {waiting:g} per hour "
        f"(--waiting-cost), {options.fixed_cost:g} per vehicle used (--fixed-cost)"
    )
    return Economics(fare, driving, waiting / per_hour)
