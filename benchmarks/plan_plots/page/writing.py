"""The page's summary of a plan, and joining it with the template and scripts into one file."""

import base64
import hashlib
from collections import Counter
from collections.abc import Callable, Sized
from pathlib import Path
from typing import Any

import jinja2

from ....instances import Instance
from ....instances.roads.drawing import credit
from ....instances.support.display import printable
from ....instances.support.files import PathLike, write_text
from ....models import Result, Service, Verdict
from ....models.exports.tables import unserved_reasons
from ....models.runtime.result import REASONS
from ....models.solution.verdict import FURTHER_COSTS, further_costs, is_live, status_of
from ...assumptions import Foresight, assumptions, has_default_prices
from ..layout import NO_COORDINATES
from .document import plan_document
from .facts import Fact, Wording, quantity

_ASSETS = Path(__file__).with_name("assets")
# A page opened from a file may not import modules, so these are joined. Each needs those before it
# while it loads.
_SCRIPTS = ("drawing", "plan", "map", "traffic", "schedule", "panels", "main")

_HEADLINE = ("served", "vehicles", "mean wait", "mean detour", "distance saved")

# By name, each with its value and its meaning.
_Measures = dict[str, tuple[str, str]]


def write_page(
    instance: Instance, verdict: Verdict | None, result: Result | None, path: PathLike
) -> None:
    """A `result` adds its solver, its status and its bound."""
    routes = verdict.routes if verdict else ()
    reasons = _reasons(instance, verdict)
    visited = {stop.request for route in routes for stop in route.stops}
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    page = _template().render(
        plan=plan_document(instance, verdict, reasons),
        summary=_summary(instance, verdict, result),
        reasons=[(name, count, REASONS[name]) for name, count in Counter(reasons.values()).items()],
        has_routes=bool(routes),
        unserved=len(instance.requests) - len(visited),
        has_cleaning=any(stop.cleaning for route in routes for stop in route.stops),
        has_lateness=any(stop.lateness for route in routes for stop in route.stops),
        lacks_road=verdict and any(each.constraint == "no_road" for each in verdict.violations),
        map_note=printable(credit(instance)) if instance.locations else NO_COORDINATES,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_text(path, page)


def _reasons(instance: Instance, verdict: Verdict | None) -> dict[str, str]:
    """None are given if a route could not be timed, as its riders would seem to be left out."""
    if verdict is None:
        return {}
    timed = {None, *(route.vehicle for route in verdict.routes)}
    if any(violation.vehicle not in timed for violation in verdict.violations):
        return {}
    return unserved_reasons(instance, verdict.timed_plan(), bool(verdict.variant))


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text("utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    # Unsorted, as facts are shown in the order in which they were written.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.from_string(_asset("page.html"))


def _summary(instance: Instance, verdict: Verdict | None, result: Result | None) -> dict[str, Any]:
    words = Wording(instance.units, verdict.routes if verdict else ())
    sections: dict[str, _Measures] = {}
    if verdict is not None:
        sections["Fleet"] = _fleet(instance, verdict, words)
        sections |= {"Service": _service(verdict.service, words)} if verdict.service else {}
        sections["Money"] = _money(instance, verdict, result.bound if result else None, words)
    measures = {name: each for section in sections.values() for name, each in section.items()}
    is_guide = has_default_prices(instance)
    leading = _HEADLINE if is_guide else ("profit", "bound", *_HEADLINE)
    notes = {
        "Only a valid plan has a profit and service measures.": "Service" not in sections,
        "The times are fixed by the plan.": verdict and verdict.timed,
        "The money is only a guide, as it rests on default prices.": is_guide,
    }
    solved = f"by {result.solver} in {result.seconds:.2f} s" if result else ""
    assumed = assumptions(instance, _foresight(verdict))
    return {
        "name": printable(instance.name),
        "is_valid": verdict is not None and verdict.feasible,
        "status": _status(verdict, result),
        "source": printable(" · ".join(filter(None, [solved, words.first_day]))),
        "headline": {name: measures[name] for name in leading if name in measures},
        "sections": sections,
        "notes": [note for note, applies in notes.items() if applies],
        "assumptions": {topic: printable(text) for topic, text in assumed.items()},
    }


def _foresight(verdict: Verdict | None) -> Foresight:
    if verdict is not None and is_live(verdict):
        return "live"
    return "replanned" if verdict and verdict.replanned else "advance"


def _status(verdict: Verdict | None, result: Result | None) -> str:
    if verdict is None:
        return "no plan" if result is None else f"no plan: {result.status}"
    return result.status if result and verdict.feasible else status_of(verdict)


def _defined(*rows: tuple[str, float | None, Callable[[float], Fact], str]) -> _Measures:
    return {name: (show(value)[0], about) for name, value, show, about in rows if value is not None}


def _money(instance: Instance, verdict: Verdict, bound: float | None, words: Wording) -> _Measures:
    return _defined(
        ("profit", verdict.profit, words.money, "the fares less the costs"),
        ("bound", bound, words.money, "no plan earns more, as the solver proved"),
        ("fares", verdict.fares, words.money, "of the requests that are served"),
        ("driving cost", verdict.driving_cost, words.money, "for all distance driven"),
        ("idling cost", verdict.waiting_cost, words.money, "for the time that vehicles idle"),
        ("fixed cost", verdict.fixed_cost, words.money, "of the vehicles that drive"),
        *(
            (name.replace("_", " "), cost, words.money, f"for {FURTHER_COSTS[name]}")
            for name, cost in further_costs(verdict, instance.economics).items()
        ),
    )


def _fleet(instance: Instance, verdict: Verdict, words: Wording) -> _Measures:
    def out_of(whole: Sized) -> Callable[[float], Fact]:
        return lambda part: (f"{part:,} of {len(whole):,}",)

    driving = {route.vehicle for route in verdict.routes}
    return _defined(
        ("served", len(verdict.served), out_of(instance.requests), "requests"),
        ("vehicles", len(driving), out_of(instance.vehicles), "those that drive"),
        ("distance", verdict.distance, words.distance, "driven by all vehicles"),
        ("idling", verdict.waiting, words.duration, "of vehicles that stand on their routes"),
    )


def _service(service: Service, words: Wording) -> _Measures:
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
