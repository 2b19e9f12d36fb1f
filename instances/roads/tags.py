"""What OpenStreetMap's tags allow a car."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]

# Km/h on each kind of road that cars use, where no limit is stated.
USUAL_SPEEDS = {
    **{"motorway": 100, "trunk": 80, "primary": 50, "secondary": 50, "tertiary": 40},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40},
    **{"tertiary_link": 30, "unclassified": 30, "residential": 30, "road": 30},
    **{"service": 15, "living_street": 10},
}
KM_PER_MILE = 1.609344

# The most specific comes first, and wins.
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_ONEWAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
_OPEN = {"yes", "permissive", "designated", "destination", "customers", "public", "unknown"}
_CLOSED_SERVICES = {"driveway", "parking_aisle", "drive-through", "emergency_access", "private"}
_OBSTACLES = {"bollard", "block", "jersey_barrier", "cycle_barrier", "bus_trap", "planter", "chain"}
# Forwards and backwards. A reversible street is open one way at a time, and nothing says when.
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    "reversible": (False, False),
}
_LIMIT = re.compile(r"(?:[a-z]{2}:(?:zone:?)?)?(\d+(?:\.\d+)?) ?(mph|km/?h|kph|kmph)?")
_WALKING_KMH = 7.0


def is_drivable(tags: Tags) -> bool:
    if tags.get("highway") not in USUAL_SPEEDS or tags.get("area") == "yes":
        return False
    return tags.get("service") not in _CLOSED_SERVICES and _admits_cars(tags, by_default=True)


def is_obstacle(tags: Tags) -> bool:
    """Whether a node is a barrier that stops a car. A gate is open unless it says otherwise."""
    return "barrier" in tags and not _admits_cars(tags, tags["barrier"] not in _OBSTACLES)


def may_stop(tags: Tags) -> bool:
    """A point beside a motorway or above a tunnel belongs to another street."""
    is_underground = tags.get("tunnel", "no") not in ("no", "building_passage")
    return not is_underground and not tags.get("highway", "").startswith("motorway")


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a car may drive a way forwards, and backwards."""
    is_implied = tags.get("junction") in ("roundabout", "circular")
    is_implied |= tags.get("highway") == "motorway"
    stated = next((tags[key] for key in _ONEWAY_KEYS if key in tags), "yes" if is_implied else "no")
    return _DIRECTIONS.get(stated.lower(), (True, True))


def speed_limit(text: str) -> float | None:
    """In km/h; of several, as in "50;30", the mean. None for "signals", "DE:urban" and the like."""
    parts = [part.strip() for part in re.split("[;|]", text.lower())]
    stated = filter(None, map(_LIMIT.fullmatch, parts))
    limits = [float(each[1]) * (KM_PER_MILE if each[2] == "mph" else 1) for each in stated]
    limits = [limit for limit in limits if limit > 0] + [_WALKING_KMH] * parts.count("walk")
    return sum(limits) / len(limits) if limits else None


def _admits_cars(tags: Tags, by_default: bool) -> bool:
    stated = next((tags[key] for key in _ACCESS_KEYS if key in tags), None)
    return by_default if stated is None else not _OPEN.isdisjoint(re.split("; ?", stated))
