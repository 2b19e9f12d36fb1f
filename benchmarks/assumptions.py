"""What an answer about an instance takes for granted, in a client's words."""

import math
from collections.abc import Iterable
from typing import Literal

import numpy as np

from ..instances import Instance
from ..instances.clock import SECONDS_PER
from ..instances.datasets.catalog import PAPER_NOTE, is_from_paper
from ..instances.problem import RIDERS_PRICES, direct_legs
from ..instances.support.display import counted

Foresight = Literal["advance", "live", "replanned"]

_FORESIGHT = {
    "advance": "Every request is known in advance",
    "live": "Each request is answered when it becomes known",
    "replanned": "Requests are planned in advance, and the plan was changed during the day",
}
_PRICES = {"fare": "the fare", "distance_cost": "driving", "waiting_cost": "idling"}


def assumptions(
    instance: Instance, foresight: Foresight = "advance", notice: float | None = None
) -> dict[str, str]:
    """Sentences on ``foresight``, ``prices``, ``speeds``, ``wait``, ``detour`` and ``sampling``.

    The last is left out unless the import drew a sample. `notice` is that of a live run.
    """
    sentences = {
        "foresight": _FORESIGHT[foresight] + (_notice(instance, notice) * (foresight == "live")),
        "prices": _prices(instance),
        "speeds": _speeds(instance),
        "wait": _wait(instance),
        "detour": _detour(instance),
        "sampling": _sampling(instance),
    }
    return {topic: f"{text}." for topic, text in sentences.items() if text}


def has_default_prices(instance: Instance) -> bool:
    """Whether a profit means little, as nobody chose the fare or the cost of driving."""
    return bool({"fare", "distance_cost"}.intersection(_default_prices(instance)))


def _default_prices(instance: Instance) -> list[str]:
    """Those that the import filled in, that have not been changed since, and that somebody pays."""
    applies = {
        "fare": any(each.revenue is None for each in instance.requests),
        "distance_cost": any(each.distance_cost is None for each in instance.vehicles),
        "waiting_cost": True,
    }
    defaults, prices = instance.provenance.defaults, instance.economics
    return [n for n in _PRICES if applies[n] and defaults.get(n) == getattr(prices, n)]


def _notice(instance: Instance, notice: float | None) -> str:
    leads = [
        notice if each.known_at is None else each.pickup.earliest - each.known_at
        for each in instance.requests
    ]
    known = [lead for lead in leads if lead is not None]
    if not known or len(known) < len(leads):
        return ""
    if not any(known):
        return ", which is when the rider is ready"
    return f", {_times(instance, known)} before the rider is ready"


def _prices(instance: Instance) -> str:
    prices, money = instance.economics, instance.units.money
    per_distance = f"per {instance.units.distance or 'unit of distance'}"
    hour, per_time = _hour(instance)
    own = [each.revenue is not None for each in instance.requests]
    fare = f"{_span([prices.fare], money)} {per_distance}"
    if any(own):
        fare = "that of each trip" + ("" if all(own) else f", or else {fare}")
    parts = [
        f"The fare is {fare}" if any(instance.revenues) else "Nobody pays a fare",
        f"driving costs {_span(instance.distance_costs, money)} {per_distance}",
    ]
    timed = {"waiting_cost": "idling"} | {n: f"riders' {what}" for n, what in RIDERS_PRICES.items()}
    for name, what in timed.items():
        if price := getattr(prices, name):
            parts.append(f"{what} {_span([price * hour], money)} {per_time}")
    if any(fixed := [each.fixed_cost for each in instance.vehicles]):
        parts.append(f"each vehicle used {_span(fixed, money)}")
    text = "; ".join(parts)
    if is_from_paper(instance):
        return f"{text}. {PAPER_NOTE.removesuffix('.')}"
    if defaults := [_PRICES[name] for name in _default_prices(instance)]:
        listed = " and ".join(filter(None, [", ".join(defaults[:-1]), defaults[-1]]))
        return f"{text}. The import's defaults stand in for {listed}"
    return text


def _speeds(instance: Instance) -> str:
    travel, units, provenance = instance.travel, instance.units, instance.provenance
    hour, per_time = _hour(instance)
    unit = f"{units.distance or 'unit(s) of distance'} {per_time}".replace("km per hour", "km/h")
    if travel.speed is not None:
        text = f"Vehicles drive at {_span([travel.speed * hour], unit)}"
        text += " (the import's default)" * (provenance.defaults.get("speed") == travel.speed)
        text += " in straight lines"
        text += f", lengthened by a factor of {travel.detour:g}" * (travel.detour != 1)
    else:
        text = f"Vehicles drive {'by a table of times' if travel.streets is None else 'on streets'}"
        text += f", {provenance.speeds}" * bool(provenance.speeds)
        distance, time = direct_legs(instance)
        # VROOM's "distances" may be times.
        if (moves := time > 0).any() and units.distance not in SECONDS_PER:
            speed = float(np.median(distance[moves] / time[moves])) * hour
            text += f"; the median trip makes {_span([speed], unit)}"
    text += ". Traffic is the same all day"
    service = [stop.service for each in instance.requests for stop in (each.pickup, each.dropoff)]
    return f"{text}, and a stop takes {_times(instance, service)}" if any(service) else text


def _wait(instance: Instance) -> str:
    pickups = [each.pickup for each in instance.requests if not each.arrive_by]
    waits = [stop.latest - stop.earliest for stop in pickups]
    text = _limit(instance, waits, "A rider waits at most {} for the pickup")
    if len(pickups) == len(instance.requests):
        return text or "Waits have no limit"
    others = "riders who name only a time to arrive by are picked up to meet it"
    return f"{text}; {others}" if text else others.capitalize()


def _detour(instance: Instance) -> str:
    trips = list(zip(instance.requests, direct_legs(instance)[1].tolist(), strict=True))
    delays = [
        each.dropoff.latest - each.pickup.earliest - each.pickup.service - direct
        for each, direct in trips
    ]
    rides = [math.inf if each.max_ride_time is None else each.max_ride_time for each, _ in trips]
    aboard = _limit(instance, rides, "A ride lasts at most {}")
    factors = {round(ride / t, 2) for ride, (_, t) in zip(rides, trips, strict=True) if t > 0}
    if len(set(rides)) > 1 and len(factors) == 1 and math.inf not in factors:
        aboard = f"A ride lasts at most {factors.pop():g} times as long as the direct one"
    late = _limit(instance, delays, "Wait and detour together cost a rider at most {}")
    return ". ".join(filter(None, [late, aboard])) or "Detours have no limit"


def _sampling(instance: Instance) -> str:
    drawn, usable = instance.provenance.sampled, instance.provenance.sampled_from
    if drawn >= usable:
        return ""
    return (
        f"The requests come from a random sample of {drawn:,} of {usable:,} trips. "
        "Denser demand shares more rides, so the figures do not scale up in proportion"
    )


def _limit(instance: Instance, limits: list[float], sentence: str) -> str:
    """Empty if nobody has such a limit."""
    finite = [max(limit, 0.0) for limit in limits if limit < math.inf]
    if not finite:
        return ""
    shown, free = _times(instance, finite), len(limits) - len(finite)
    text = sentence.format(shown) + ", depending on the trip" * (" to " in shown)
    return f"{text}; there is no such limit for {counted(free, 'trip')}" if free else text


def _hour(instance: Instance) -> tuple[float, str]:
    """The time that rates are given for: an hour, if the instance's unit is known."""
    unit = instance.units.time
    if unit in SECONDS_PER:
        return 3600 / SECONDS_PER[unit], "per hour"
    return 1.0, f"per {unit or 'unit of time'}"


def _times(instance: Instance, times: list[float]) -> str:
    unit = instance.units.time
    if unit in SECONDS_PER:
        return _span((time * SECONDS_PER[unit] / 60 for time in times), "min")
    return _span(times, unit or "unit(s) of time")


def _span(values: Iterable[float], unit: str) -> str:
    """The least and the greatest, or one of them if they look the same."""
    ordered = sorted(values)
    ends = (
        f"{value:,.0f}" if value >= 100 else f"{round(value, 5):.3g}"
        for value in (ordered[0], ordered[-1])
    )
    return f"{' to '.join(dict.fromkeys(ends))} {unit}".rstrip()
