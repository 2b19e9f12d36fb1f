"""The order in which waiting riders choose their places."""

from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.rng import Rng, below, uniform
from ....models.routing.problem import Problem, leg
from .sets import members, size_of
from .state import Edit, Tools

_RANDOM, _VALUABLE, _EARLY, _LATE, _URGENT, _REMOTE, _DEAR_TO_MISS = range(7)
_NOISE = 0.8


@kernel
def choose_order(problem: Problem, edit: Edit, tools: Tools) -> None:
    """Sort the waiting riders by a rule drawn at random."""
    riders, keys, rng = members(edit.waiting), tools.sort_keys, tools.prober.rng
    rule = _draw_rule(edit, tools, rng)
    for index in range(len(riders)):
        rider, position = riders[index], index
        key = _key(problem, edit, rule, rider, 1 + _NOISE * uniform(rng))
        while position > 0 and keys[position - 1] > key:
            riders[position], keys[position] = riders[position - 1], keys[position - 1]
            position -= 1
        riders[position], keys[position] = rider, key


@inline_kernel
def _draw_rule(edit: Edit, tools: Tools, rng: Rng) -> int:
    if size_of(edit.missing) and uniform(rng) < 0.7:
        return _DEAR_TO_MISS
    # Where riders compete for seats, those who must ride or pay most should nearly always go first.
    if tools.has_optional_riders and uniform(rng) < 0.5:
        return _DEAR_TO_MISS
    if uniform(rng) < (0.76 if tools.has_optional_riders else 0.3):
        return _VALUABLE
    return _RANDOM if uniform(rng) < 0.55 else _EARLY + below(rng, 4)


@inline_kernel
def _key(problem: Problem, edit: Edit, rule: int, rider: int, noise: float) -> float:
    n = len(problem.riders)
    pickup, dropoff = problem.nodes[rider], problem.nodes[rider + n]
    if rule == _VALUABLE:
        direct_cost = problem.distance_cost * leg(problem, rider, rider + n)[0]
        return -(problem.riders[rider].revenue + direct_cost) * noise
    if rule == _DEAR_TO_MISS:
        return -(edit.penalties[rider] + problem.riders[rider].revenue) * noise
    if rule == _URGENT:
        return min(pickup.latest - pickup.earliest, dropoff.latest - dropoff.earliest) * noise
    if rule == _REMOTE:
        return -leg(problem, problem.vehicle_types[0].start, rider)[0] * noise
    if rule == _RANDOM:
        return noise
    return pickup.earliest if rule == _EARLY else -pickup.earliest
