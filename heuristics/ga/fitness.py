"""The ways to handle constraints. Each gives a chromosome a score, and names its plan."""

import numpy as np

from ...instances import Instance
from ...instances.problem import direct_legs
from ...models.jit.arrays import Floats, Ints, Records, record_type
from ...models.jit.decorators import kernel
from ...models.routing.insertion import new_insertion_evaluator
from ...models.routing.network import Network
from ...models.routing.plan import new_plan
from ...models.routing.problem import Problem, is_pickup, leg, narrow_windows
from ...models.solution.plan import Solution
from ..chromosome import SEPARATOR, from_plan, segment_types, to_plan
from ..evaluator.scoring import Batch, Scorer, Scores
from ..evaluator.violations import FAMILIES
from .decoding import decode, new_workspace, repair_all, score_profits
from .parameters import Parameters

# The smaller shortfall ranks first, and then the higher value.
SCORE = record_type(shortfall=np.float64, value=np.float64, is_valid=np.bool_)
# In typical rides, for each rider, stop, seat, resource or leg, and each typical ride's time.
_DEFAULT_PRICE = 10


class Handling:
    # Whether chromosomes end in a segment of declined riders.
    can_decline = False
    # Scoring sees neither the clock nor Ctrl-C, so a call gets only about this many.
    genes_per_call = 8000

    def __init__(self, instance: Instance, settings: Parameters) -> None:
        self.network = network = Network(instance)
        self.settings = settings
        # Narrower windows allow the same routes, and turn the others down sooner.
        self.problem, self.vehicle_types = narrow_windows(network.problem), segment_types(network)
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

    def __init__(self, instance: Instance, settings: Parameters) -> None:
        super().__init__(instance, settings)
        plan = new_plan(self.problem, self.vehicle_types, longest_route=0)
        self._tools = plan, new_insertion_evaluator(plan, self.network.is_metric)

    def score(self, population: Ints, scores: Records) -> None:
        repair_all(self.problem, self.vehicle_types, population, self.space, self._tools)
        super().score(population, scores)


class _AsWritten(Handling):
    """A chromosome is judged with all its violations."""

    can_decline = True

    def __init__(self, instance: Instance, settings: Parameters) -> None:
        super().__init__(instance, settings)
        self._scorer = Scorer(instance, self.network)
        self._weights = _penalty_weights(instance, settings)

    def measure(self, population: Ints) -> Scores:
        return self._scorer.measure(Batch.of_rows(population))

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
        _fill_carried_lengths(self.problem, population, carried)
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


def default_penalty(instance: Instance) -> float:
    """For a unit of a rule that is not about time."""
    return _DEFAULT_PRICE * _typical_ride(instance)[0]


def _penalty_weights(instance: Instance, settings: Parameters) -> dict[str, float]:
    """The user's weights. The others follow the instance, so that its units do not matter."""
    price, time = default_penalty(instance), _typical_ride(instance)[1]
    weights = {}
    for name, family in FAMILIES.items():
        given = getattr(settings, f"{name}_penalty", None)
        default = price / (time if family.unit == "time" else 1)
        weights[name] = default if given is None else given
    return weights


def _typical_ride(instance: Instance) -> tuple[float, float]:
    """The money at stake in a ride, its fare and its costs together, and its time."""
    if not instance.requests:
        return 1.0, 1.0
    distance, time = map(np.median, direct_legs(instance))
    fixed_cost = np.median([vehicle.fixed_cost for vehicle in instance.vehicles])
    money = np.median(instance.revenues) + np.median(instance.distance_costs) * distance
    money += fixed_cost
    return float(money) or 1.0, float(time) or 1.0


@kernel
def _fill_carried_lengths(problem: Problem, population: Ints, lengths: Floats) -> None:
    """The published fitness (section 3.2)."""
    for row in range(len(population)):
        genes = population[row]
        carried, aboard = 0.0, 0
        for position in range(len(genes)):
            if genes[position] == SEPARATOR:
                continue
            node = genes[position] - 1
            if aboard:
                carried += aboard * leg(problem, genes[position - 1] - 1, node)[0]
            aboard += 1 if is_pickup(problem, node) else -1
        lengths[row] = carried
