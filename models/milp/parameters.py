"""What a user can set."""

from dataclasses import dataclass

from ...instances.support import validation as valid


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings of `solve_milp`.

    Parameters
    ----------
    tighten
        Remove arcs, sum over interchangeable vehicles, and add flows and cuts. False is the model
        as printed. The optimum is the same either way.
    memory_gb
        The most gigabytes that the model and its search may take.
    """

    tighten: bool = True
    memory_gb: float = 4.0

    def __post_init__(self) -> None:
        valid.check_fields(self, tighten=valid.flag, memory_gb=valid.positive)
