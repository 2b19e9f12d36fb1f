"""Policies in the form of solvers, so that `compare` can enter them beside those."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...instances import InputError, Instance, read
from ...instances.formats.json_format import fingerprint
from ...instances.support import validation as valid
from ...models import Result
from . import simulation


@dataclass(frozen=True)
class Parameters:
    """Those of `simulate`. `history` is a file or a name, whose content goes on record too."""

    policy: Any = None
    notice: float = 0.0
    batch: float = 0.0
    history: str | None = None
    solver: Any = None
    history_fingerprint: str | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            notice=valid.non_negative,
            batch=valid.non_negative,
            history=valid.optional(valid.identifier),
        )
        if self.history is not None:
            object.__setattr__(self, "history_fingerprint", fingerprint(read(self.history)))


def solve(
    instance: Instance,
    *,
    policy: Any = "lookahead",
    history: str | None = None,
    time_limit: float | None = None,
    on_progress: Any = None,
    **options: Any,
) -> Result:
    """A run has no trace, as its profit is known only at the end."""
    if time_limit is not None:
        raise InputError("a policy takes none; set its work with iterations", "time_limit")
    other_day = None if history is None else read(history)
    return simulation.simulate(instance, policy, history=other_day, **options)


insertion, replan = partial(solve, policy="insertion"), partial(solve, policy="replan")


def warm_up() -> None:
    """Any other kernels are loaded by `simulate`, before its clock starts."""
    simulation.warm_up(False)
