"""The set `services`: each kind at three sizes, rebuilt from its seed whenever it is named."""

from typing import NamedTuple

from .kinds import KINDS

NAME = "services"
SIZES = ("small", "medium", "large")
PARTS = tuple(f"{NAME}-{size}" for size in SIZES)

_SMALL, _LARGE = 25, 1000


class Recipe(NamedTuple):
    """Arguments of `generate`."""

    kind: str
    requests: int
    seed: int


def _recipe(kind: str, size: str) -> Recipe:
    usual = KINDS[kind].usual_requests
    requests = {"small": _SMALL, "medium": usual, "large": max(_LARGE, 2 * usual)}[size]
    return Recipe(kind, requests, seed=SIZES.index(size) + 1)


RECIPES = {f"{kind}-{size}": _recipe(kind, size) for size in SIZES for kind in KINDS}


def named(name: str) -> list[str]:
    """The instances of the set, of a part of it, or the single one of that name."""
    return [
        member
        for member in RECIPES
        if name.lower() in (NAME, f"{NAME}-{member.rpartition('-')[2]}", member)
    ]
