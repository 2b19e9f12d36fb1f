"""Joining the template, the style, the scripts and a plan into one file."""

import base64
import hashlib
from pathlib import Path

import jinja2

from ....instances import Instance
from ....instances.roads.drawing import credit
from ....instances.support.display import printable
from ....instances.support.files import PathLike, write_text
from ....models import Result, Solution, Verdict
from ....models.solution.plan import Route, Visit
from ..layout import NO_COORDINATES
from .document import plan_document
from .summary import summarise

_ASSETS = Path(__file__).with_name("assets")
# A page opened from a file may not import modules, so these are joined. Each needs those before it
# while it loads.
_SCRIPTS = (
    *("dom", "plan", "state", "clock", "marks", "facts", "view", "map", "traffic", "pointing"),
    *("player", "schedule", "lists", "details", "main"),
)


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
        summary=summarise(instance, verdict, result, reasons),
        has_routes=bool(routes),
        unserved=len(instance.requests) - len(visited),
        has_cleaning=any(stop.cleaning for route in routes for stop in route.stops),
        lacks_road=verdict and any(each.constraint == "no_road" for each in verdict.violations),
        map_note=printable(credit(instance)) if instance.locations else NO_COORDINATES,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_text(path, page)


def _reasons(instance: Instance, verdict: Verdict | None) -> dict[str, str]:
    """None are given if a route could not be timed, as its riders would seem to be left out."""
    if verdict is None or len(verdict.served) == len(instance.requests):
        return {}
    timed = {None, *(route.vehicle for route in verdict.routes)}
    if any(violation.vehicle not in timed for violation in verdict.violations):
        return {}
    from ....models.runtime.unserved import explain_unserved

    routes = [
        Route(route.vehicle, [Visit(stop.request, stop.action) for stop in route.stops])
        for route in verdict.routes
    ]
    return explain_unserved(instance, Solution(routes))


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text("utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    # Unsorted, as facts are shown in the order in which they were written.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.from_string(_asset("page.html"))
