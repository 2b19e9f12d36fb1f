"""What every reader of streets gives, and the network that is made of it."""

from collections.abc import Hashable, Sequence
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..travel import great_circle
from .routing import Router
from .streets import DEGREE_DECIMALS, OPENSTREETMAP, Streets

Point = tuple[float, float]


class Link(NamedTuple):
    """A piece of street between two nodes.

    Attributes
    ----------
    line
        [longitude, latitude] from the first node to the last.
    speeds
        Km/h forwards and backwards; 0 against a one-way street.
    is_speed_stated
        False where the usual speed of its kind of road stands in.
    km
        NaN if the length is that of the line.
    """

    ends: tuple[Hashable, Hashable]
    line: Sequence[Point]
    speeds: tuple[float, float]
    is_speed_stated: bool
    may_stop: bool
    km: float = np.nan


class RoadMap(NamedTuple):
    """Streets that all connect, the links on which a car may stop, and a description in words."""

    streets: Streets
    may_stop: NDArray[np.bool_]
    description: str


def road_map(links: Sequence[Link], form: str, notes: Sequence[str] = ()) -> RoadMap:
    """`notes` say what else of the file is not used."""
    if not links:
        raise InputError("holds no street that a car may use")
    whole = _streets(links)
    kept = Router(whole).largest_part()
    may_stop = np.array([link.may_stop for link in links])
    if not (whole.km[kept & may_stop] > 0).any():
        raise InputError("holds no streets on which a car could stop, drive off and come back")
    streets = whole.only(kept)
    one_way = streets.km[np.isinf(streets.minutes).any(axis=1)].sum() / streets.km.sum()
    assumed = whole.km[kept & [not link.is_speed_stated for link in links]].sum() / streets.km.sum()
    description = (
        f"{form}, {streets.km.sum():,.1f} km for cars, {one_way:.0%} one-way, "
        f"{assumed:.0%} with an assumed speed; {whole.km[~kept].sum():,.1f} km more are cut off"
    )
    return RoadMap(streets, may_stop[kept], "; ".join([description, *notes]))


def _streets(links: Sequence[Link]) -> Streets:
    numbers: dict[Hashable, int] = {}
    ends = [[numbers.setdefault(node, len(numbers)) for node in link.ends] for link in links]
    sizes = np.array([len(link.line) for link in links])
    points = np.array([point for link in links for point in link.line])
    steps = np.append(great_circle(points[:-1], points[1:]), 0)
    steps[np.cumsum(sizes) - 1] = 0
    stated = np.array([link.km for link in links])
    km = np.where(np.isnan(stated), np.add.reduceat(steps, np.cumsum(sizes) - sizes), stated)
    speeds = np.array([link.speeds for link in links], float)
    minutes = np.full_like(speeds, np.inf)
    np.divide(60 * km[:, None], speeds, out=minutes, where=speeds > 0)
    return Streets(
        credit=OPENSTREETMAP,
        ends=np.array(ends),
        km=km,
        minutes=minutes,
        sizes=sizes,
        points=points.round(DEGREE_DECIMALS),
    )


def library(name: str, purpose: str) -> Any:
    """One that only some files of streets need."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"needs {name} {purpose}; run 'pip install {name}'") from None
