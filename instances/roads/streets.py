"""A network of streets as data."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..matrices import NO_ROAD, Floats
from ..support import validation as valid

Indices = NDArray[np.intp]

OPENSTREETMAP = "© OpenStreetMap contributors"
# A tenth of a metre.
DEGREE_DECIMALS = 6
# Lengths and times are whole numbers of ticks, of which a km or a minute has this many.
TICKS = 10_000


def _nothing() -> Any:
    return np.zeros(0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Streets:
    """Links, each a piece of street between two numbered nodes.

    Attributes
    ----------
    credit
        Whom a map must name.
    ends
        For each link, its first and its last node.
    km
        Its length.
    minutes
        The time from its first node to its last, and back; infinite against a one-way street.
    sizes
        How many of `points` it runs through.
    points
        [longitude, latitude], link after link, ends included.
    stops
        The node at which each of an instance's locations is served.
    """

    credit: str = ""
    ends: Indices = field(default_factory=_nothing)
    km: Floats = field(default_factory=_nothing)
    minutes: Floats = field(default_factory=_nothing)
    sizes: Indices = field(default_factory=_nothing)
    points: Floats = field(default_factory=_nothing)
    stops: Indices = field(default_factory=_nothing)

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            credit=valid.text,
            ends=partial(_indices, width=(2,)),
            km=_amounts,
            minutes=partial(_amounts, width=(2,), may_lack=True),
            sizes=partial(_indices, least=2),
            points=_degrees,
            stops=_indices,
        )
        links = len(self.ends)
        expected = {"km": links, "minutes": links, "sizes": links, "points": self.sizes.sum()}
        for name, count in expected.items():
            if (found := len(getattr(self, name))) != count:
                raise InputError(f"has {found:,} entries, where the links need {count:,}", name)
        if self.node_count > 2 * links:
            raise InputError("has more nodes than the links have ends", "ends")
        if not np.isin(self.stops, self.ends).all():
            raise InputError("names a node at which no link ends", "stops")

    @property
    def node_count(self) -> int:
        return int(self.ends.max(initial=-1)) + 1

    @property
    def firsts(self) -> Indices:
        """Where each link starts among `points`."""
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def node_points(self) -> Floats:
        points = np.zeros((self.node_count, 2))
        points[self.ends] = self.points[np.c_[self.firsts, self.firsts + self.sizes - 1]]
        return points

    def lines(self) -> list[Floats]:
        return np.split(self.points, self.firsts)[1:]

    def only(self, kept: NDArray[np.bool_]) -> "Streets":
        """With some of the links, and their nodes numbered anew."""
        nodes, ends = np.unique(self.ends[kept], return_inverse=True)
        return replace(
            self,
            ends=ends.reshape(-1, 2),
            km=self.km[kept],
            minutes=self.minutes[kept],
            sizes=self.sizes[kept],
            points=self.points[np.repeat(kept, self.sizes)],
            stops=np.searchsorted(nodes, self.stops),
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Streets) and all(
            np.array_equal(getattr(self, part.name), getattr(other, part.name))
            for part in fields(self)
        )


def _array(value: Any, width: tuple[int, ...]) -> Floats:
    expected = "a list of pairs of numbers" if width else "a list of numbers"
    try:
        array = np.array(value, float)
    except (TypeError, ValueError, OverflowError):
        raise valid.unexpected(expected, value) from None
    if array.ndim == 0 or (array.size and array.shape[1:] != width):
        raise valid.unexpected(expected, value)
    return array.reshape(-1, *width)


def _amounts(value: Any, width: tuple[int, ...] = (), may_lack: bool = False) -> Floats:
    array = _array(value, width)
    # NumPy has turned null into NaN.
    is_lacking = (np.isnan(array) | (array == NO_ROAD)) & may_lack
    if not np.all(is_lacking | ((array >= 0) & (array <= valid.LARGEST_NUMBER))):
        raise InputError("expected finite numbers that are not negative")
    array[is_lacking] = NO_ROAD
    return array


def _indices(value: Any, width: tuple[int, ...] = (), least: int = 0) -> Indices:
    array = _array(value, width)
    if not np.all((array >= least) & (array < 2**31) & (array == array.round())):
        raise InputError(f"expected whole numbers of at least {least}")
    return array.astype(np.intp)


def _degrees(value: Any) -> Floats:
    points = _array(value, (2,))
    if not np.all(abs(points) <= (180, 90)):
        raise InputError("expected [longitude, latitude] within 180 and 90 degrees")
    return points
