"""Other tools' loads and prices in our terms, and the refusal of what we cannot express."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from ..errors import InputError

T = TypeVar("T", bound=Hashable)
Amounts = Sequence[Sequence[int]]


def refusal(feature: str, field: str) -> InputError:
    return InputError(f"ridebench cannot express {feature}", field)


def common(values: Iterable[T], feature: str, field: str) -> T:
    """The one value that all vehicles must share."""
    first, *others = dict.fromkeys(values)
    if others:
        raise refusal(feature, field)
    return first


class Load(NamedTuple):
    """What a request takes, or what a vehicle has."""

    seats: int
    resources: dict[str, int]


def loads_for(amounts: Amounts, capacities: Amounts) -> tuple[list[Load], list[Load]]:
    """Each request's and each vehicle's, from loads in any number of dimensions.

    Of the dimensions that can fill a vehicle, one becomes the seats and the others resources.
    """
    size = len(capacities[0])
    needs, room = (
        [[each[k] for each in side] for k in range(size)] for side in (amounts, capacities)
    )
    binding = [k for k in range(size) if sum(needs[k]) > min(room[k])]

    def resources(load: Sequence[int], seat: int | None) -> dict[str, int]:
        return {f"load {k + 1}": load[k] for k in binding if k != seat and load[k]}

    def serves_as_seats(k: int) -> bool:
        return 0 not in room[k] and all(each[k] or resources(each, k) for each in amounts)

    if (seat := next(filter(serves_as_seats, binding or range(size)), None)) is not None:
        taken, offered = needs[seat], room[seat]
    elif binding:
        seat = binding[0]
        taken, offered = _without_zeros(needs[seat], room[seat])
    else:
        taken, offered = [1] * len(amounts), [max(len(amounts), 1)] * len(capacities)

    def loads(seats: list[int], side: Amounts) -> list[Load]:
        return [Load(n, resources(each, seat)) for n, each in zip(seats, side, strict=True)]

    return loads(taken, amounts), loads(offered, capacities)


def own_prices(prices: Sequence[float]) -> list[float | None]:
    """Each vehicle's `distance_cost`, where that of the instance is the highest of all."""
    highest = max(prices)
    return [None if price == highest else price for price in prices]


def _without_zeros(needs: list[int], room: list[int]) -> tuple[list[int], list[int]]:
    """A request takes at least a seat, so count in units so fine that those seats never matter."""
    scale = 10 ** len(str(needs.count(0)))
    warnings.warn(
        f"some loads or capacities are 0, so a load of 1 is shown as {scale} seats, and one of 0 "
        "as 1 seat; the same requests fit together",
        stacklevel=1,
    )
    return [need * scale or 1 for need in needs], [(each + 1) * scale - 1 for each in room]
