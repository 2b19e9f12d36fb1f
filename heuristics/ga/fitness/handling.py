"""The ways to handle constraints. Each gives a chromosome a score, and names its plan."""

import numpy as np

from ....instances import Instance
from ....models.jit.arrays import Floats, Ints, Records, record_type
from ....models.routing.network import Network
from ....models.solution.plan import Solution
from ..chromosome import from_plan, to_plan, vehicle_kinds
from ..evaluation.gauge import Batch, Gauge, Scores
from ..parameters import Parameters
from .decoding import decode, new_workspace, score_profits
from .length import fill_carried_lengths
from .repair import repair_all
from .weights import penalty_weights

# The smaller shortfall ranks first, and then the higher value.
SCORE = record_type(shortfall=np.float64, value=np.float64, is_valid=np.bool_)


class Handling:
    # Whether chromosomes end in a segment of declined riders.
    can_decline = False

    def __init__(self, instance: Instance, settings: Parameters) -> None:
        self.network = network = Network(instance)
        self.settings = settings
        self.problem, self.vehicle_types = network.problem, vehicle_kinds(network)
        self.length = 2 * network.n + len(self.vehicle_types) - 1 + self.can_decline
        self.space = new_workspace(self.problem, self.length)

    def score(self, population: Ints, scores: Records) -> None:
        """Fill in the scores, which begin as zeros."""
        raise NotImplementedError

    def chromosome(self, plan: Solution) -> Ints:
        return from_plan(self.network, plan, self.can_decline)

    def plan(self, genes: Ints) -> Solution:
        """Decoded, so that it can lack required riders but breaks no other rule."""
        *_, length = decode(self.problem, self.vehicle_types, genes, self.space)
        return to_plan(self.network, self.space.decoded[:length])


class Decode(Handling):
    """The profit without the riders who do not fit. The chromosome stays as it is."""

    def score(self, population: Ints, scores: Records) -> None:
        score_profits(self.problem, self.vehicle_types, population, scores, self.space)


class Repair(Decode):
    """Riders who do not fit move to where they do, and the chromosome is rewritten."""

    can_decline = True

    def score(self, population: Ints, scores: Records) -> None:
        repair_all(self.problem, self.vehicle_types, population, self.space)
        super().score(population, scores)


class _AsWritten(Handling):
    """A chromosome is judged with all its violations."""

    can_decline = True

    def __init__(self, instance: Instance, settings: Parameters) -> None:
        super().__init__(instance, settings)
        self._gauge = Gauge(instance, self.network)
        self._weights = penalty_weights(instance, settings)

    def measure(self, population: Ints) -> Scores:
        return self._gauge.measure(Batch.of_rows(population))

    def penalty(self, found: Scores) -> Floats:
        return np.sum([w * found.violations[name] for name, w in self._weights.items()], axis=0)


class Penalty(_AsWritten):
    """The profit less the weighted violations. An invalid chromosome can be the fittest."""

    def score(self, population: Ints, scores: Records) -> None:
        found = self.measure(population)
        scores["value"], scores["is_valid"] = found.profit - self.penalty(found), found.valid


class FeasibilityFirst(_AsWritten):
    """Deb's (2000) rules: valid beats invalid, then the smaller violation or the higher profit."""

    def score(self, population: Ints, scores: Records) -> None:
        found = self.measure(population)
        scores["shortfall"] = self.penalty(found)
        scores["value"], scores["is_valid"] = found.profit, found.valid


class Published(_AsWritten):
    """The paper's: the distance that riders are carried, less a penalty for overloading."""

    can_decline = False

    def score(self, population: Ints, scores: Records) -> None:
        found, carried = self.measure(population), np.empty(len(population))
        fill_carried_lengths(self.problem, population, carried)
        scores["value"] = carried - self.settings.capacity_penalty * found.violations["capacity"]
        scores["is_valid"] = found.valid

    def plan(self, genes: Ints) -> Solution:
        return to_plan(self.network, genes)


_BY_NAME: dict[str, type[Handling]] = {
    "decode": Decode,
    "penalty": Penalty,
    "feasibility_first": FeasibilityFirst,
    "repair": Repair,
}


def choose_handling(instance: Instance, settings: Parameters) -> Handling:
    chosen = Published if settings.fitness == "length" else _BY_NAME[settings.constraints]
    return chosen(instance, settings)
