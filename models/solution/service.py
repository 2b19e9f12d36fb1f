"""How well a plan serves its riders."""

from dataclasses import dataclass, fields

from ...instances import Units
from ...instances.support.display import Figures, ShowsFigures


@dataclass(frozen=True, kw_only=True)
class Service(ShowsFigures):
    """The service measures of a valid plan, as FleetPy defines them; None where undefined.

    Times are in the instance's unit, and shares are fractions. A request counts once whatever
    its seats, except in `occupancy`.

    Attributes
    ----------
    served_share
        Of all requests. The next five are over those that are served.
    mean_wait, p90_wait, max_wait
        From the opening of the pickup window to the start of pickup service: the mean, the 90th
        percentile and the longest. Riders with `arrive_by` have no wait, and are left out.
    mean_detour
        The time aboard less the direct time.
    shared_share
        Of the requests that are ever aboard with another.
    occupancy
        Seats taken times distance, over all distance driven.
    empty_share
        The distance with nobody aboard, over all distance driven.
    distance_saved
        The served requests' direct distance less all distance driven, over that direct distance.
    """

    served_share: float | None
    mean_wait: float | None
    p90_wait: float | None
    max_wait: float | None
    mean_detour: float | None
    shared_share: float | None
    occupancy: float | None
    empty_share: float | None
    distance_saved: float | None

    def _figures(self) -> Figures:
        return {"served": _percent(self.served_share), **describe_service(self, Units())}


MEASURES = tuple(field.name for field in fields(Service))


def describe_service(service: Service | None, units: Units) -> dict[str, str]:
    """A label and a line for each measure that is defined, apart from the share served."""
    if service is None:
        return {}

    def span(time: float | None) -> str:
        return "" if time is None else f"{_short(time)} {units.time}".rstrip()

    def line(value: str, meaning: str) -> str:
        return value and f"{value} {meaning}"

    spread = f"on average, 90% within {span(service.p90_wait)}, {span(service.max_wait)} at most"
    seats = "" if service.occupancy is None else f"{service.occupancy:.2f}"
    lines = {
        "rider wait": line(span(service.mean_wait), spread),
        "detour": line(span(service.mean_detour), "on average"),
        "shared": line(_percent(service.shared_share), "of the rides"),
        "occupancy": line(seats, "seats taken, on average over the distance"),
        "empty": line(_percent(service.empty_share), "of the distance"),
        "saved": line(_percent(service.distance_saved), "of the riders' direct distance"),
    }
    return {label: text for label, text in lines.items() if text}


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:z.1%}"


def _short(time: float) -> str:
    """With the digits that a time in hours needs."""
    return f"{time:z.3f}" if 0 < abs(time) < 1 else f"{time:z.2f}"
