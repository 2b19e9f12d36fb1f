"""What the page says of a plan as a whole: its status, its money and its service measures."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ....instances import Instance
from ....instances.datasets.catalog import PAPER_NOTE, is_from_paper
from ....instances.support.display import counted, printable
from ....models import Result, Service, Verdict
from ....models.runtime.result import REASONS
from .wording import Fact, Wording, quantity

_HEADLINE = ("profit", "bound", "served", "vehicles", "mean wait", "mean detour", "distance saved")


class Measure(NamedTuple):
    name: str
    value: str
    meaning: str


class Reason(NamedTuple):
    name: str
    riders: int
    meaning: str


class Summary(NamedTuple):
    name: str
    is_valid: bool
    status: str
    source: str
    headline: list[Measure]
    sections: dict[str, list[Measure]]
    notes: list[str]
    reasons: list[Reason]


def summarise(
    instance: Instance, verdict: Verdict | None, result: Result | None, reasons: Mapping[str, str]
) -> Summary:
    words = Wording(instance.units, verdict.routes if verdict else ())
    sections = {}
    notes = [PAPER_NOTE] if is_from_paper(instance) else []
    if verdict is not None:
        sections["Money"] = _money(verdict, result.bound if result else None, words)
        sections["Fleet"] = _fleet(instance, verdict, words)
    if verdict is not None and verdict.service is not None:
        sections["Service"] = _service(verdict.service, words)
    else:
        notes.insert(0, "Only a valid plan has a profit and service measures.")
    measures = {each.name: each for section in sections.values() for each in section}
    solved = f"by {result.solver} in {result.seconds:.2f} s" if result else ""
    return Summary(
        name=printable(instance.name),
        is_valid=verdict is not None and verdict.feasible,
        status=_status(verdict, result),
        source=printable(" · ".join(filter(None, [solved, words.first_day]))),
        headline=[measures[name] for name in _HEADLINE if name in measures],
        sections=sections,
        notes=notes,
        reasons=[Reason(name, n, REASONS[name]) for name, n in Counter(reasons.values()).items()],
    )


def _status(verdict: Verdict | None, result: Result | None) -> str:
    if verdict is None:
        return "no plan" if result is None else f"no plan: {result.status}"
    if not verdict.feasible:
        return f"invalid: {counted(len(verdict.violations), 'violation')}"
    return "feasible" if result is None else result.status


def _defined(*rows: tuple[str, float | None, Callable[[float], Fact], str]) -> list[Measure]:
    return [
        Measure(name, show(value)[0], meaning)
        for name, value, show, meaning in rows
        if value is not None
    ]


def _money(verdict: Verdict, bound: float | None, words: Wording) -> list[Measure]:
    return _defined(
        ("profit", verdict.profit, words.money, "the fares less the three costs"),
        ("bound", bound, words.money, "no plan earns more, as the solver proved"),
        ("fares", verdict.fares, words.money, "of the requests that are served"),
        ("driving cost", verdict.driving_cost, words.money, "for all distance driven"),
        ("idling cost", verdict.waiting_cost, words.money, "for the time that vehicles idle"),
        ("fixed cost", verdict.fixed_cost, words.money, "of the vehicles that drive"),
    )


def _fleet(instance: Instance, verdict: Verdict, words: Wording) -> list[Measure]:
    served = f"{len(verdict.served):,} of {len(instance.requests):,}"
    driving = {route.vehicle for route in verdict.routes}
    return [
        Measure("served", served, "requests"),
        Measure("vehicles", f"{len(driving):,} of {len(instance.vehicles):,}", "those that drive"),
        *_defined(
            ("distance", verdict.distance, words.distance, "driven by all vehicles"),
            ("idling", verdict.waiting, words.duration, "of vehicles that stand on their routes"),
        ),
    ]


def _service(service: Service, words: Wording) -> list[Measure]:
    def share(fraction: float) -> Fact:
        return (f"{fraction:z.1%}",)

    time = words.duration
    return _defined(
        ("served share", service.served_share, share, "of all requests"),
        ("mean wait", service.mean_wait, time, "from the opening of the window to the pickup"),
        ("90% wait", service.p90_wait, time, "nine riders in ten wait no longer"),
        ("longest wait", service.max_wait, time, "of any rider who is served"),
        ("mean detour", service.mean_detour, time, "the time aboard less the direct time"),
        ("shared", service.shared_share, share, "of the served are ever aboard with another"),
        ("occupancy", service.occupancy, quantity, "seats taken, on average over the distance"),
        ("empty", service.empty_share, share, "of the distance has nobody aboard"),
        ("distance saved", service.distance_saved, share, "of the served riders' direct distance"),
    )
