"""A campaign's settings: the same in Python, as flags and in a TOML file."""

import os
from dataclasses import dataclass
from pathlib import Path

from ...instances import InputError
from ...instances.support import validation as valid

_GRACE_PER_SECOND, _LEAST_GRACE, _MOST_GRACE = 10, 10.0, 300.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`compare` describes each."""

    seeds: int = 3
    time_limit: float | None = None
    iterations: int | None = None
    evaluations: int | None = None
    threads: int = 1
    reference: str = "best_known"
    target: float = 0.01
    grace: float | None = None
    jobs: int = 1
    scheduler: str | None = None
    out: Path | None = None

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            seeds=valid.count,
            time_limit=valid.optional(valid.non_negative),
            iterations=valid.optional(valid.whole),
            evaluations=valid.optional(valid.count),
            threads=valid.count,
            reference=valid.one_of("best_known", "bound", "best_found"),
            target=valid.fraction,
            grace=valid.optional(valid.non_negative),
            jobs=valid.count,
            scheduler=valid.optional(valid.identifier),
            out=valid.optional(path),
        )
        if self.scheduler is not None and self.jobs > 1:
            raise InputError("does not go with a scheduler, whose workers set the pace", "jobs")

    def deadline(self, time_limit: float | None) -> float | None:
        """Seconds after which a run counts as hung; generous, as some peers overrun severalfold."""
        if time_limit is None:
            return self.grace
        usual = min(max(_GRACE_PER_SECOND * time_limit, _LEAST_GRACE), _MOST_GRACE)
        return time_limit + (usual if self.grace is None else self.grace)


def path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise valid.unexpected("a path", value)
    return Path(value)
