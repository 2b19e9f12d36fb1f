"""The best chromosomes of all generations so far, which need not have survived."""

import math
from typing import NamedTuple

from ...models.jit.arrays import Ints
from .population import Population


class Champion(NamedTuple):
    genes: Ints
    shortfall: float
    value: float
    is_valid: bool

    def beats(self, other: "Champion | None") -> bool:
        to_beat = (math.inf, 0.0) if other is None else (other.shortfall, -other.value)
        return (self.shortfall, -self.value) < to_beat


class Champions:
    """The fittest, and the fittest valid one. They differ where a penalty is too mild."""

    def __init__(self, population: Population) -> None:
        self.fittest = _member(population, 0)
        self.valid: Champion | None = None

    def update(self, population: Population) -> None:
        if (leader := _member(population, 0)).beats(self.fittest):
            self.fittest = leader
        first_valid = _member(population, population.scores["is_valid"].argmax())
        if first_valid.is_valid and first_valid.beats(self.valid):
            self.valid = first_valid


def _member(population: Population, row: int) -> Champion:
    return Champion(population.genes[row], *population.scores[row].item())
