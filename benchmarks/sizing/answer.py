"""A study's answer and its assumptions, in words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from ...instances import Instance
from ...instances.support.display import counted, printable
from ..assumptions import assumptions
from ..reporting.formatting import listed, share_rounded_down
from .curve import NEARLY, Curve
from .scenarios import Operation, Scenarios

_IN_ADVANCE = (
    "Plans assume that every request is known in advance. A service that takes requests as they "
    "come may need more vehicles, which --policy shows."
)


def percentage(share: float) -> str:
    return f"{100 * share:g}%"


@dataclass(frozen=True)
class Answer:
    scenarios: Scenarios
    curves: Mapping[Operation, Curve]
    shares: Sequence[float]
    unservable: Mapping[str, str]
    failures: Sequence[str]
    are_vehicles_alike: bool

    @property
    def instance(self) -> Instance:
        return self.scenarios.instance

    def label(self, operation: Operation) -> str:
        """For a table or a legend: only what sets it apart from the study's other operations."""
        rides = "pooled" if operation.pooled else "private"
        has_private = not all(each.pooled for each in self.curves)
        parts = [rides] * has_private + self._seats_and_booking(operation)
        return printable(", ".join(parts) or rides)

    def sentences(self) -> list[str]:
        found = [
            *(sentence for operation in self.curves for sentence in self._findings(operation)),
            self._declining(),
            self._saving(),
            self._apart(),
            *self._too_few_seats(),
            self._certainty(),
            self._failures(),
        ]
        return [printable(sentence) for sentence in found if sentence]

    def assumptions(self) -> dict[str, str]:
        assumed = assumptions(self.instance) | {
            "foresight": self._foresight(),
            "objective": self._objective(),
            "vehicles": self._vehicles(),
            "cost": self._cost(),
        }
        return {topic: printable(text) for topic, text in assumed.items() if text}

    def _seats_and_booking(self, operation: Operation) -> list[str]:
        parts = [] if operation.capacity is None else [counted(operation.capacity, "seat")]
        if operation.notice:
            parts.append(f"{operation.notice:g} {self.instance.units.time}".rstrip() + " ahead")
        elif self.scenarios.policy:
            parts.append("on the spot" if operation.is_live else "in advance")
        return parts

    def _findings(self, operation: Operation) -> Iterator[str]:
        curve, details = self.curves[operation], self._seats_and_booking(operation)
        if self.scenarios.policy:
            details[-1] = f"booking {details[-1]}"
        lead = f"With {listed(['pooling' if operation.pooled else 'every ride private', *details])}"
        if (best := curve.most_profitable()) is None:
            yield f"{lead}, {self._without_plan(curve)}."
        elif self.scenarios.serves_first:
            yield from (f"{lead}, {self._enough(curve, share)}." for share in self.shares)
        elif not curve.row(best)["served"]:
            yield f"{lead}, no plan was found in which a ride pays."
        else:
            enough = "; ".join(self._enough(curve, share) for share in self.shares)
            yield f"{lead}, {self._earning(curve, best)}, and {enough}."

    def _without_plan(self, curve: Curve) -> str:
        largest = counted(curve.sizes[-1], "vehicle")
        if curve.row(curve.sizes[-1])["status"] != "infeasible":
            return f"no valid plan was found for up to {largest}"
        order = "" if self.are_vehicles_alike else ", taken in their order,"
        return f"no fleet of up to {largest}{order} can serve all who are required"

    def _earning(self, curve: Curve, best: int) -> str:
        row = curve.row(best)
        details = self._money(row["profit"])
        if row["vehicles_used"] < best:
            details += f", with {row['vehicles_used']:,} in use"
        elif best == curve.sizes[-1] and len(curve.sizes) > 1:
            details += "; no larger one was tried"
        if (nearly := curve.most_profitable(NEARLY)) != best and row["profit"] > 0:
            details += f"; {nearly:,} is within {NEARLY:.0%}"
        return f"a fleet of {best:,} earns most ({details})"

    def _enough(self, curve: Curve, share: float) -> str:
        size, too_small = curve.smallest_serving(share), curve.proved_too_small(share) or 0
        goal, plan = percentage(share), "profit-seeking plan" if self._may_decline else "plan"
        if size is None:
            found = f"no size tried has a {plan} that serves {goal}"
        elif not self.scenarios.serves_first:
            smallest = "smallest" if curve.below(size) == size - 1 else "smallest tried"
            found = f"{size:,} is the {smallest} whose {plan} serves {goal}"
        else:
            is_proved = too_small == size - 1 and self.are_vehicles_alike
            serves = "that can serve" if is_proved else "found to serve"
            found = f"{size:,} is the smallest fleet {serves} {goal}"
        details = [*(self._at_best(curve) if size is None else self._at(curve, size, share))]
        if too_small:
            # Of vehicles that differ, the proof covers only those that were taken.
            fleet = f"{too_small:,}" if self.are_vehicles_alike else f"the first {too_small:,}"
            details.append(f"proved too small: {fleet}{' or fewer' * (too_small > 1)}")
        return f"{found} ({'; '.join(details)})" if details else found

    def _at(self, curve: Curve, size: int, share: float) -> Iterator[str]:
        row = curve.row(size)
        if pd.notna(cost := row["cost_per_trip"]):
            yield f"{row['vehicle_hours']:,.1f} vehicle-hours, {self._money(cost)} per trip"
        if short := sorted({s for s in curve.sizes if s > size} - {*curve.serving(share)}):
            yield f"but {listed(map(str, short))} fell short"

    def _at_best(self, curve: Curve) -> Iterator[str]:
        most, largest = curve.shares.max(), curve.sizes[-1]
        if size := curve.smallest_serving(most):
            yield f"the most is {share_rounded_down(most)}, with {size:,}"
        if pd.notna(used := curve.row(largest)["vehicles_used"]) and used < largest:
            yield f"{largest - used:,} of {largest:,} vehicles stay unused"

    def _money(self, amount: float) -> str:
        return f"{amount:z,.2f} {self.instance.units.money}".rstrip()

    @property
    def _may_decline(self) -> bool:
        optional = (not (r.required or r.id in self.unservable) for r in self.instance.requests)
        return not self.scenarios.serves_first and any(optional)

    def _declining(self) -> str:
        """A plan that serves too few is no proof that its fleet could not serve more."""
        planned = [curve for curve in self.curves.values() if curve.most_profitable()]
        if not self._may_decline or all(c.smallest_serving(max(self.shares)) == 1 for c in planned):
            return ""
        return (
            "Plans decline riders who do not add to the profit, so a fleet may be able to serve "
            "more than its plan does. To size a fleet for the share alone, use --objective served."
        )

    def _saving(self) -> str:
        """Per unit of direct distance, as the two plans need not serve the same riders."""
        first = self.scenarios.operations[0]
        pooled, private = self.curves[first], self.curves.get(first._replace(pooled=False))
        if private is None:
            return ""
        if self.scenarios.serves_first:
            sizes = [curve.smallest_serving(self.shares[0]) for curve in (pooled, private)]
            lead = f"To serve {percentage(self.shares[0])}"
        else:
            sizes = [pooled.smallest_serving(self.shares[0]) or pooled.most_profitable()] * 2
            lead = f"With {counted(sizes[0] or 0, 'vehicle')}"
        together, alone = (
            1 - curve.rows["distance_saved"].get(size, float("nan"))
            for curve, size in zip((pooled, private), sizes, strict=True)
        )
        if not (together >= 0 and alone > 0):
            return ""
        saving = 1 - together / alone
        change = f"{abs(saving):.0%} {'less' if saving > 0 else 'more'} than"
        lead += f" ({', '.join(details)})" if (details := self._seats_and_booking(first)) else ""
        return (
            f"{lead}, pooling drives {change if round(saving, 2) else 'as far as'} private rides, "
            "per unit of the riders' direct distance."
        )

    def _apart(self) -> str:
        if not (ids := list(self.unservable)):
            return ""
        reasons = ", ".join(f"{n:,} {why}" for why, n in Counter(self.unservable.values()).items())
        required = sum(r.required and r.id in self.unservable for r in self.instance.requests)
        return (
            f"Shares leave out {counted(len(ids), 'request')} of {len(self.instance.requests):,} "
            f"that no fleet of these vehicles could serve ({reasons}): {listed(ids, 6)}."
        ) + (f" Those that were required ({required:,}) count as optional." if required else "")

    def _too_few_seats(self) -> Iterator[str]:
        parties = [each.seats for each in self.instance.requests if each.id not in self.unservable]
        for capacity in sorted({each.capacity for each in self.curves if each.capacity}):
            if too_large := sum(seats > capacity for seats in parties):
                yield (
                    f"Too large for {counted(capacity, 'seat')}, and so unserved: "
                    f"{counted(too_large, 'request')} of {len(parties):,}."
                )

    def _certainty(self) -> str:
        booked = [curve for operation, curve in self.curves.items() if not operation.is_live]
        statuses = pd.concat(curve.rows.dropna(subset="profit")["status"] for curve in booked)
        if statuses.empty:
            return ""
        where = " in advance" * bool(self.scenarios.policy)
        if self.scenarios.serves_first:
            answers = [
                (c.smallest_serving(s), c.proved_too_small(s)) for c in booked for s in self.shares
            ]
            if all(size is None or size - 1 == (too_small or 0) for size, too_small in answers):
                return ""
            return (
                f"A smaller fleet that is not proved too small may do{where}, "
                "and a longer time limit may find its plan."
            )
        if not (unproved := int((statuses != "optimal").sum())):
            return f"Every plan{where} is proved to earn the most for its fleet."
        return (
            f"Not proved optimal: {unproved:,} of {counted(len(statuses), 'plan')}{where}. "
            "A longer time limit may change the answers."
        )

    def _failures(self) -> str:
        if not self.failures:
            return ""
        return f"{counted(len(self.failures), 'run')} failed, the first as {self.failures[0]}"

    def _foresight(self) -> str:
        if not (policy := self.scenarios.policy):
            return _IN_ADVANCE
        text = (
            "In advance, every request is known before the day begins. Otherwise the policy "
            f"{policy} answers each as it becomes known, in one simulated day for each fleet."
        )
        if booked := sum(each.known_at is not None for each in self.instance.requests):
            text += (
                f" Whatever the notice, those with a booking time ({booked:,}) are known from then."
            )
        return text

    def _objective(self) -> str:
        text = "Plans seek profit."
        if self.scenarios.serves_first:
            text = "Plans serve as many requests as they can, even at a loss."
        requests = self.instance.requests
        if required := sum(each.required and each.id not in self.unservable for each in requests):
            text += f" Whatever the share, a fleet must serve those required ({required:,})."
        return text

    def _vehicles(self) -> str:
        vehicles, said = self.scenarios.largest_vehicles, []
        if self.scenarios.operations[0].capacity is None:
            seats = sorted({each.capacity for each in vehicles})
            span = f"{seats[0]} to " * (len(seats) > 1) + counted(seats[-1], "seat")
            said.append(f"Vehicles have {span}.")
        if not self.are_vehicles_alike:
            said.append(
                "The vehicles differ, if only in where they start, and each size takes them in one "
                "fixed order. Another choice of as many may do better."
            )
        if not self.scenarios.serves_first and not any(each.fixed_cost for each in vehicles):
            said.append("No vehicle has a fixed cost, so nothing is charged for using more.")
        return " ".join(said)

    def _cost(self) -> str:
        costs = self.scenarios.hourly_costs
        if not costs:
            return ""
        rates = [f"{self._money(cost)} with {seats} seats" for seats, cost in costs.items()]
        rate = listed(rates) if len({*costs.values()}) > 1 else self._money(max(costs.values()))
        return (
            f"A vehicle-hour costs {rate}, all included. "
            "Hours run from a vehicle's first drive to its finish."
        )
