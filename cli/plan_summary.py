"""An instance and a plan in a few lines."""

from collections import defaultdict
from collections.abc import Mapping

from ..instances import Instance
from ..instances.datasets.best_known import best_known
from ..instances.datasets.catalog import PAPER_NOTE, is_from_paper
from ..instances.problem import has_due_times
from ..instances.support.display import amount
from ..models import Variant, Verdict
from ..models.runtime.result import REASONS
from ..models.solution.plan import signed
from ..models.solution.service import describe_service
from ..models.solution.verdict import FURTHER_COSTS, further_costs
from .terminal import counted, first_few, say

_MOST_LISTED_ROUTES = 12
_MOST_LISTED_STOPS = 24


def describe_instance(instance: Instance, variant: Variant | None = None) -> None:
    requests, vehicles = len(instance.requests), len(instance.vehicles)
    sizes = f"{counted(requests, 'request')}, {counted(vehicles, 'vehicle')}"
    say("instance", f"{instance.name}: {sizes}")
    if variant:
        say("variant", variant.label)
    if is_from_paper(instance):
        say("note", PAPER_NOTE, "dim")


def describe_plan(instance: Instance, verdict: Verdict) -> None:
    units = instance.units
    parts = (
        f"fares {verdict.fares:.4f} - driving {verdict.driving_cost:.4f} "
        f"- idling {verdict.waiting_cost:.4f} - fixed {verdict.fixed_cost:.4f}"
    )
    for name, cost in further_costs(verdict, instance.economics).items():
        parts += f" - {FURTHER_COSTS[name]} {cost:z.4f}"
    if verdict.timed:
        say("times", "fixed by the plan")
    if verdict.feasible:
        say("profit", amount(verdict.objective, units.money), "bold")
    else:
        say("profit", f"none; without its violations it would be {verdict.objective:.4f}")
    say("", f"= {parts}")
    say("served", f"{len(verdict.served):,} of {counted(len(instance.requests), 'request')}")
    say("vehicles", f"{len(verdict.routes):,} of {len(instance.vehicles):,}")
    say("distance", amount(verdict.distance, units.distance))
    say("idling", amount(verdict.waiting, units.time))
    for label, text in describe_service(verdict.service, units).items():
        say(label, text)
    if has_due_times(instance):
        late = [stop.lateness for route in verdict.routes for stop in route.stops if stop.lateness]
        say("lateness", f"{amount(sum(late), units.time)} in all, at {counted(len(late), 'stop')}")
    # The best-known value is that of the plain model.
    if not verdict.variant:
        _describe_record(instance)
    _list_routes(instance, verdict)


def list_violations(verdict: Verdict, most: int | None = None) -> None:
    for violation in verdict.violations[:most]:
        say("violation", str(violation), "red")
    if most is not None and len(verdict.violations) > most:
        say("", f"and {len(verdict.violations) - most:,} more; 'ridebench check' lists them all")


def list_unserved(reasons: Mapping[str, str]) -> None:
    riders = defaultdict(list)
    for rider, reason in reasons.items():
        riders[reason].append(rider)
    for reason, ids in riders.items():
        say("unserved", f"{reason} ({len(ids):,}): {first_few(ids)}")
        say("", REASONS[reason], "dim")


def _describe_record(instance: Instance) -> None:
    if record := best_known(instance):
        value = f"profit {record.profit:.4f}"
        if record.vehicles is not None:
            value = f"{counted(record.vehicles, 'vehicle')}, distance {record.distance:.2f}"
        if record.proven:
            value += ", optimal"
        elif record.bound is not None:
            value += f", bound {record.bound:.4f}"
        say("best known", f"{value} ({record.source})")


def _list_routes(instance: Instance, verdict: Verdict) -> None:
    units = instance.units
    for route in verdict.routes[:_MOST_LISTED_ROUTES]:
        stops = [signed(stop.request, stop.action) for stop in route.stops]
        hours = f"{units.show_time(route.departure)} to {units.show_time(route.finish)}"
        say("route", f"{route.vehicle} ({hours}): {first_few(stops, _MOST_LISTED_STOPS, ' ')}")
    if len(verdict.routes) > _MOST_LISTED_ROUTES:
        rest = len(verdict.routes) - _MOST_LISTED_ROUTES
        say("", f"and {rest:,} more; --export FILE.csv lists every stop")
