"""What a user can set for `solve_exact`."""

from dataclasses import dataclass

from ...instances.support import validation as valid


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """
    Attributes
    ----------
    method
        ``listing`` lists all routes, ``column_generation`` generates those it needs, and ``auto``
        lists them if the instance is tiny.
    cuts
        Whether column generation adds subset-row cuts.
    gap_listing
        Whether it lists the routes that could close the gap. Without, it branches.
    memory_gb
        A cap on the process's memory, at which the search returns its plan and bound.
    """

    method: str = "auto"
    cuts: bool = True
    gap_listing: bool = True
    memory_gb: float = 4.0

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            method=valid.one_of("auto", "listing", "column_generation"),
            cuts=valid.flag,
            gap_listing=valid.flag,
            memory_gb=valid.positive,
        )
