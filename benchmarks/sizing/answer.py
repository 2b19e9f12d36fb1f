"""Reading a study's table: which size earns most, and from which size its plans serve enough."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...instances import Instance
from ...instances.support.display import counted, printable
from ..reporting.formatting import share_rounded_down

# A profit this close to the best, as a share of it, is nearly as good.
NEARLY = 0.01

_IN_ADVANCE = (
    "Plans assume that every request is known in advance. A service that takes requests as they "
    "come may need more vehicles."
)
_MOST_LISTED = 5
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Answer:
    """Profits within `tolerance` count as equal."""

    instance: Instance
    table: pd.DataFrame
    unservable: Mapping[str, str]
    share: float
    tolerance: float
    failures: Sequence[str]

    def rows(self, pooled: bool) -> pd.DataFrame:
        return self.table[self.table["pooled"] == pooled].set_index("vehicles")

    def most_profitable(self, pooled: bool, within: float = 0.0) -> int | None:
        profits = self.rows(pooled)["profit"]
        slack = self.tolerance + (within + _ROUNDING) * abs(profits.max())
        return _first(profits >= profits.max() - slack)

    def smallest_serving(self, pooled: bool) -> int | None:
        return _first(self.rows(pooled)["servable_share"] >= self.share - _ROUNDING)

    def sentences(self) -> list[str]:
        found = [
            f"With pooling, {self._sizes(True)}.",
            f"With every ride private, {self._sizes(False)}.",
            self._declining(),
            self._saving(),
            self._apart(),
            self._price_of_size(),
            self._choice_of_vehicles(),
            self._certainty(),
            self._failures(),
            _IN_ADVANCE,
        ]
        return [printable(sentence) for sentence in found if sentence]

    def _sizes(self, pooled: bool) -> str:
        rows, best = self.rows(pooled), self.most_profitable(pooled)
        if best is None:
            largest = counted(rows.index[-1], "vehicle")
            if rows["status"].iloc[-1] == "infeasible":
                return f"no fleet of up to {largest} can serve all who are required"
            return f"no valid plan was found for up to {largest}"
        row: Any = rows.loc[best]
        if not row["served"]:
            return "no plan was found in which a ride pays"
        details = f"{row['profit']:z,.2f} {self.instance.units.money}".rstrip()
        if row["vehicles_used"] < best:
            details += f", with {row['vehicles_used']:,} in use"
        elif best == rows.index[-1] and len(rows) > 1:
            details += "; no larger one was tried"
        if (nearly := self.most_profitable(pooled, NEARLY)) != best and row["profit"] > 0:
            details += f"; {nearly:,} is within {NEARLY:.0%}"
        return f"a fleet of {best:,} earns most ({details}), and {self._enough(pooled)}"

    def _enough(self, pooled: bool) -> str:
        rows, goal = self.rows(pooled), f"{100 * self.share:g}%"
        if (size := self.smallest_serving(pooled)) is None:
            shares = rows["servable_share"]
            most, share = _first(shares == shares.max()), share_rounded_down(shares.max())
            spare = rows.index[-1] - rows["vehicles_used"].iloc[-1]
            unused = f"; {spare:,} of {rows.index[-1]:,} vehicles stay unused" if spare else ""
            found = f"the most is {share}, with {most:,}{unused}"
            return f"no size tried has a {self._plan} that serves {goal} ({found})"
        smallest = "smallest" if size == 1 or size - 1 in rows.index else "smallest tried"
        return f"{size:,} is the {smallest} whose {self._plan} serves {goal}"

    @property
    def _may_decline(self) -> bool:
        return any(not (r.required or r.id in self.unservable) for r in self.instance.requests)

    @property
    def _plan(self) -> str:
        return "profit-seeking plan" if self._may_decline else "plan"

    def _declining(self) -> str:
        """A plan that serves too few is no proof that its fleet could not serve more."""
        if not self._may_decline or self.table["profit"].isna().all():
            return ""
        if self.smallest_serving(True) == self.smallest_serving(False) == 1:
            return ""
        return (
            "Plans decline riders who do not add to the profit, so a fleet may be able to serve "
            "more than its plan does. To size a fleet for all of them, make the requests required, "
            "as import --required does."
        )

    def _saving(self) -> str:
        """Per unit of direct distance, as the two plans need not serve the same riders."""
        size = self.smallest_serving(True) or self.most_profitable(True)
        if size is None:
            return ""
        pooled, private = (1 - self.rows(each)["distance_saved"][size] for each in (True, False))
        if not (pooled >= 0 and private > 0):
            return ""
        saving = 1 - pooled / private
        change = f"{abs(saving):.0%} {'less' if saving > 0 else 'more'} than"
        return (
            f"With {counted(size, 'vehicle')}, pooling drives "
            f"{change if round(saving, 2) else 'as far as'} private rides, "
            "per unit of the riders' direct distance."
        )

    def _apart(self) -> str:
        if not (ids := list(self.unservable)):
            return ""
        reasons = ", ".join(f"{n:,} {why}" for why, n in Counter(self.unservable.values()).items())
        rest = f" and {len(ids) - _MOST_LISTED:,} more" if ids[_MOST_LISTED:] else ""
        required = sum(r.required and r.id in self.unservable for r in self.instance.requests)
        return (
            f"Shares leave out {counted(len(ids), 'request')} of {len(self.instance.requests):,} "
            f"that no fleet of these vehicles could serve ({reasons}): "
            f"{', '.join(ids[:_MOST_LISTED])}{rest}."
        ) + (f" Those that were required ({required:,}) count as optional." if required else "")

    def _price_of_size(self) -> str:
        if any(vehicle.fixed_cost for vehicle in self.instance.vehicles):
            return ""
        return "The vehicles have no fixed cost, so nothing is charged for using more of them."

    def _choice_of_vehicles(self) -> str:
        if len({replace(vehicle, id="any") for vehicle in self.instance.vehicles}) < 2:
            return ""
        return (
            "The vehicles differ, and each size takes them in one fixed order. "
            "Another choice of as many may do better."
        )

    def _certainty(self) -> str:
        planned = self.table.dropna(subset="profit")
        unproved = int((planned["status"] != "optimal").sum())
        if not unproved:
            return "" if planned.empty else "Every plan is proved to earn the most for its fleet."
        return (
            f"Not proved optimal: {unproved:,} of {counted(len(planned), 'plan')}. "
            "A longer time limit may change the answers."
        )

    def _failures(self) -> str:
        if not self.failures:
            return ""
        return f"{counted(len(self.failures), 'run')} failed, the first as {self.failures[0]}"


def _first(is_good: pd.Series) -> int | None:
    return int(is_good.index[is_good][0]) if is_good.any() else None
