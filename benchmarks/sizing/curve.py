"""One operation's rows of a study, and the sizes that answer its questions."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

# A profit this close to the best, as a share of it, is nearly as good.
NEARLY = 0.01

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Curve:
    """`rows` are indexed by the size, which rises. Profits within `tolerance` count as equal."""

    rows: pd.DataFrame
    tolerance: float

    @property
    def sizes(self) -> list[int]:
        return self.rows.index.tolist()

    @property
    def shares(self) -> pd.Series:
        return self.rows["servable_share"]

    def row(self, size: int) -> Any:
        return self.rows.loc[size]

    def below(self, size: float) -> int:
        """The next smaller size that was tried, or 0."""
        return max((each for each in self.sizes if each < size), default=0)

    def most_profitable(self, within: float = 0.0) -> int | None:
        profits = self.rows["profit"]
        slack = self.tolerance + (within + _ROUNDING) * abs(profits.max())
        return min(_where(profits >= profits.max() - slack), default=None)

    def serving(self, share: float) -> list[int]:
        return _where(self.shares >= share - _ROUNDING)

    def smallest_serving(self, share: float) -> int | None:
        return min(self.serving(share), default=None)

    def proved_too_small(self, share: float) -> int | None:
        """The largest size with which no valid plan serves the share. It includes all smaller."""
        is_short = self.rows["share_bound"] < share - _ROUNDING
        return max(_where(is_short | (self.rows["status"] == "infeasible")), default=None)


def _where(is_true: pd.Series) -> list[int]:
    return is_true.index[is_true].tolist()
