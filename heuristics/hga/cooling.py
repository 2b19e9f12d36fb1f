"""How an annealing cools, and how much it softens costs while it is hot.

*Heat* runs from 1 at the hottest temperature to 0.
"""

import math
from typing import NamedTuple

from .budget import Stage

# The temperature falls by this factor, and at last to nothing. That quench takes some iterations
# per rider, within limits on its share of a stage.
_COOLING = 15
# A larger plan must get colder, as its parts are never all at their best at once.
_RIDERS_AT_COOLING = 500
_QUENCH_PER_RIDER, _LEAST_QUENCH, _MOST_QUENCH = 8, 0.08, 0.6
# Costs are true below this heat, and softened above it by up to the following.
_TRUE_COSTS = 0.3
_SPREAD, _SPREAD_STEPS = 1.5, 12
_IDLING_DISCOUNT = 0.3


class Climate(NamedTuple):
    # As a share of the hottest.
    temperature: float
    # Over how many riders a fixed cost is spread, as a multiple of those of a long route.
    spread: float
    # For rechaining, which would otherwise underrate a stretch of time that nobody serves yet: it
    # sees only direct trips there.
    idling_discount: float


def climate_at(stage: Stage, first_heat: float, riders: int) -> Climate:
    progress = min(stage.progress, 1)
    heat = first_heat * (1 - progress)
    needed = _QUENCH_PER_RIDER * riders * progress / (stage.made + 1)
    quench = min(max(needed, _LEAST_QUENCH), _MOST_QUENCH)
    softness = max(heat - _TRUE_COSTS, 0) / (1 - _TRUE_COSTS)
    cooling = _COOLING * math.sqrt(max(1, riders / _RIDERS_AT_COOLING))
    return Climate(
        temperature=cooling ** (heat - 1) * min(1, (1 - progress) / quench),
        # In steps, since threads must meet for each change.
        spread=_SPREAD * math.ceil(_SPREAD_STEPS * softness) / _SPREAD_STEPS,
        idling_discount=_IDLING_DISCOUNT * softness,
    )
