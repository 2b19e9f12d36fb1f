"""What OpenStreetMap's tags allow a car. The rules are close to those of OSRM's car profile."""

import re
from collections.abc import Iterable, Mapping

Tags = Mapping[str, str]

# Km/h on each kind of road that cars use, where no limit is stated.
USUAL_SPEEDS = {
    **{"motorway": 100, "trunk": 80, "primary": 50, "secondary": 50, "tertiary": 40},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40},
    **{"tertiary_link": 30, "unclassified": 30, "residential": 30, "road": 30},
    **{"service": 15, "living_street": 10},
}
# Values of `route` that carry cars by a timetable, which the model cannot express.
FERRIES = ("ferry", "shuttle_train")
# The most specific comes first, and wins.
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
KM_PER_MILE = 1.609344

_SIDES = ("forward", "backward")
_ONEWAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
_OPEN = {"yes", "permissive", "designated", "destination", "customers", "public", "unknown"}
_CLOSED_SERVICES = {"driveway", "parking_aisle", "drive-through", "emergency_access", "private"}
# Any other barrier stops a car.
_PASSABLE_BARRIERS = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "sally_port", "toll_booth"),
    *("border_control", "cattle_grid", "height_restrictor", "arch", "entrance", "no"),
}
_CAR_METRES = {"maxheight": 2.0, "maxwidth": 1.9}
# Forwards and backwards. A reversible street is open one way at a time, and nothing says when.
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    "reversible": (False, False),
}

# The last four name the rule behind the limit, which many streets state without a number.
_LIMIT_KEYS = (
    *("maxspeed:motorcar", "maxspeed"),
    *("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic"),
)
# A number as in "25 mph" or "DE:zone30", or a country's rule as in "RO:urban".
_LIMIT = re.compile(
    r"(?:(?P<place>[a-z]{2}(?:-\w+)?):)?"
    r"(?:(?:zone[:_]?)?(?P<number>\d+(?:[.,]\d+)?) ?(?P<unit>mph|km/?h|kph|kmph)?|(?P<rule>\w+))"
)
_COUNTS_IN_MILES = ("gb", "uk", "us")
# Km/h under each rule, and the places in which it differs.
_RULES: dict[str, tuple[float, dict[str, float]]] = {
    "urban": (50, {"ar": 40, "be-bru": 30, "by": 60, "ph": 40, "ru": 60, "za": 60}),
    "rural": (
        90,
        {"be-bru": 70, "be-vlg": 70, "ar": 110}
        | dict.fromkeys(("ca-on", "ch", "dk", "fi", "fr", "nl", "no", "ph"), 80)
        | dict.fromkeys(("at", "de", "za"), 100),
    ),
    "trunk": (110, {"es": 90} | dict.fromkeys(("at", "ch", "nl", "ro"), 100)),
    "expressway": (110, {"pl": 120}),
    "motorway": (
        130,
        {"ph": 100, "by": 110, "no": 110, "ru": 110, "be": 120, "ch": 120, "bg": 140, "pl": 140}
        | dict.fromkeys(("gb", "uk"), 70 * KM_PER_MILE),
    ),
    "nsl_restricted": (30 * KM_PER_MILE, {}),
    "nsl_single": (60 * KM_PER_MILE, {}),
    "nsl_dual": (70 * KM_PER_MILE, {}),
    "bicycle_road": (30, {}),
    "living_street": (7, dict.fromkeys(("be", "ch", "fr", "lv", "pl", "ru"), 20)),
    "walk": (7, {}),
    "none": (130, {}),
}


def is_drivable(tags: Tags) -> bool:
    if tags.get("highway") not in USUAL_SPEEDS or tags.get("service") in _CLOSED_SERVICES:
        return False
    if tags.get("area") == "yes" or tags.get("smoothness") == "impassable" or _is_too_tight(tags):
        return False
    return any(_admits_cars(tags, side) for side in _SIDES)


def is_car_ferry(tags: Tags) -> bool:
    return tags.get("route") in FERRIES and _admits_cars(tags)


def is_obstacle(tags: Tags) -> bool:
    """Whether a node stops a car. What it says of access overrules the kind of its barrier."""
    if "barrier" not in tags:
        # On a crossing, access is that of the path across the street.
        return _first(tags, ACCESS_KEYS) == "no" and tags.get("highway") != "crossing"
    if _is_too_tight(tags):
        return True
    return not (_admits_cars(tags) if _first(tags, ACCESS_KEYS) else _is_passable(tags))


def may_stop(tags: Tags) -> bool:
    """A point beside a motorway or above a tunnel belongs to another street."""
    is_underground = tags.get("tunnel", "no") not in ("no", "building_passage")
    return not is_underground and not tags.get("highway", "").startswith("motorway")


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a car may drive a way forwards, and backwards."""
    is_implied = tags.get("junction") in ("roundabout", "circular")
    is_implied |= tags.get("highway") == "motorway"
    stated = _first(tags, _ONEWAY_KEYS) or ("yes" if is_implied else "no")
    forward, backward = _DIRECTIONS.get(stated, (True, True))
    return forward and _admits_cars(tags, "forward"), backward and _admits_cars(tags, "backward")


def speed_limits(tags: Tags) -> list[float | None]:
    """A way's limit forwards and backwards, where it states one."""
    texts = [[tags[key] for key in _on_side(_LIMIT_KEYS, side) if key in tags] for side in _SIDES]
    return [next(filter(None, map(speed_limit, side)), None) for side in texts]


def speed_limit(text: str) -> float | None:
    """In km/h; of several, as in "50;30", the mean. None for "signals" and the like."""
    matches = (_LIMIT.fullmatch(part.strip()) for part in re.split("[;|]", text.lower()))
    limits = [limit for match in matches if match and (limit := _km_per_hour(match))]
    return sum(limits) / len(limits) if limits else None


def _km_per_hour(limit: re.Match[str]) -> float:
    place = limit["place"] or ""
    country = place.partition("-")[0]
    if limit["rule"]:
        usual, by_place = _RULES.get(limit["rule"], (0, {}))
        return by_place.get(place, by_place.get(country, usual))
    is_miles = limit["unit"] == "mph" if limit["unit"] else country in _COUNTS_IN_MILES
    return float(limit["number"].replace(",", ".")) * (KM_PER_MILE if is_miles else 1)


def _admits_cars(tags: Tags, side: str = "") -> bool:
    stated = _first(tags, _on_side(ACCESS_KEYS, side))
    return not stated or not _OPEN.isdisjoint(re.split("; ?", stated))


def _is_passable(tags: Tags) -> bool:
    if tags["barrier"] == "kerb":
        return tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing"
    is_movable = tags["barrier"] in _PASSABLE_BARRIERS or tags.get("bollard") == "rising"
    return is_movable and tags.get("locked") != "yes"


def _is_too_tight(tags: Tags) -> bool:
    return any(
        (metres := re.fullmatch(r"(\d+(?:\.\d+)?) ?m?", tags[key])) and float(metres[1]) < needed
        for key, needed in _CAR_METRES.items()
        if key in tags
    )


def _on_side(keys: Iterable[str], side: str) -> list[str]:
    """Each key after its form for one direction, such as `access:forward`."""
    return [name for key in keys for name in (f"{key}:{side}", key)]


def _first(tags: Tags, keys: Iterable[str]) -> str:
    return next((tags[key].strip().lower() for key in keys if key in tags), "")
