"""Times, distances and money as the page shows them."""

from collections.abc import Sequence
from datetime import datetime

from ....instances import Units
from ....instances.clock import parse_clock
from ....instances.support.display import printable
from ....models import TimedRoute

# A text and, if it is a quantity, the value by which tables sort it.
Fact = tuple[str] | tuple[str, float]


class Wording:
    """Moments go without their date if the whole plan lies in the day that the clock names."""

    def __init__(self, units: Units, routes: Sequence[TimedRoute]) -> None:
        self.units = units
        clock = parse_clock(units.clock) if units.clock else None
        self.first_day = clock.date().isoformat() if isinstance(clock, datetime) else ""
        self.is_one_day = all(
            units.show_time(route.finish).startswith(f"{self.first_day} ") for route in routes
        )

    def moment(self, time: float) -> Fact:
        unit = "" if self.units.clock else printable(self.units.time)
        return f"{self._bare(time)} {unit}".rstrip(), round(time, 6)

    def window(self, opens: float, closes: float | None) -> Fact:
        if closes is None:
            return (f"from {self.moment(opens)[0]}",)
        return (f"{self._bare(opens)} to {self.moment(closes)[0]}",)

    def duration(self, time: float) -> Fact:
        return quantity(time, self.units.time)

    def distance(self, distance: float) -> Fact:
        return quantity(distance, self.units.distance)

    def money(self, money: float) -> Fact:
        return quantity(money, self.units.money)

    def _bare(self, time: float) -> str:
        shown = self.units.show_time(time)
        return shown.removeprefix(f"{self.first_day} ") if self.is_one_day else shown


def text(words: str) -> Fact:
    return (printable(words),)


def count(number: int) -> Fact:
    return f"{number:,}", number


def quantity(value: float, unit: str = "") -> Fact:
    return printable(f"{value:z,.2f} {unit}".rstrip()), round(value, 6)
