"""What a user can set for `solve_hga`."""

from dataclasses import dataclass

from ...instances.support import validation as valid


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Each switches off a part, to measure what it earns. None needs tuning to an instance.

    Attributes
    ----------
    population
        The most individuals. With 1, a single plan is annealed for the whole time.
    diversity
        Plans that differ in no more than this share of their legs compete for one place. It
        shrinks as the search goes on.
    set_packing
        Whether routes from all plans seen are recombined by linear programming.
    pricing
        Whether set packing also builds the routes that its prices call for.
    rechaining
        Whether routes are cut where the vehicle is empty, and the pieces chained anew.
    fleet_reduction
        Whether dear vehicles are removed before distance is saved.
    tail_swaps
        Whether two vehicles may exchange the ends of their routes.
    """

    population: int = 8
    diversity: float = 0.1
    set_packing: bool = True
    pricing: bool = True
    rechaining: bool = True
    fleet_reduction: bool = True
    tail_swaps: bool = True

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            population=valid.count,
            diversity=valid.fraction,
            set_packing=valid.flag,
            pricing=valid.flag,
            rechaining=valid.flag,
            fleet_reduction=valid.flag,
            tail_swaps=valid.flag,
        )
