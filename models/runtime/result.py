"""What every solver returns, and the solution file that it is saved as."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ...instances import Instance, Units
from ...instances.formats.json_documents import format_json
from ...instances.support.display import Figures, ShowsFigures, amount, counted
from ...instances.support.files import PathLike, write_text
from ..solution.plan import Route, Solution
from ..solution.reading import FORMAT, drive_documents, flags_of, stop_documents
from ..solution.service import Service, describe_service
from ..solution.verdict import TimedRoute, TimedStop, Verdict, further_costs, routes_to_write

Status = Literal["optimal", "feasible", "infeasible", "unknown", "invalid"]

REASONS = {
    "too_many_seats": "no vehicle is large enough",
    "no_equipped_vehicle": "no vehicle has both their seats and what they need",
    "unreachable": "no vehicle could serve them alone",
    "displaced": "they do not fit into this plan; another plan may serve them",
    "unprofitable": "no gain from adding one to this plan; they may pay together or in another",
    "overlooked": "adding one to this plan would gain, so it is not optimal",
    "declined": "the live dispatcher turned them down",
    "variant": "they fit into this plan, but the variant's cost and rules have a say too",
}

# Past this many generations, only one is kept for each thousandth by which their number grows.
_ALL_KEPT, _GROWTH = 10_000, 1.001


class Generation(NamedTuple):
    """A population after a generation. What a solver does not tell is None.

    Attributes
    ----------
    generation
        Its number; the first population is 0.
    evaluations, seconds
        The effort so far: plans scored, and time.
    profit
        Of the best valid plan so far.
    best_fitness, mean_fitness
        What the solver ranks by; higher is better.
    valid_share
        The share of the population whose plans are valid.
    diversity
        From 0, if all are alike, to 1.
    """

    generation: int
    evaluations: int
    seconds: float
    profit: float | None
    best_fitness: float | None = None
    mean_fitness: float | None = None
    valid_share: float | None = None
    diversity: float | None = None


def add_generation(history: list[Generation], latest: Generation) -> None:
    """A very long run is thinned out, but keeps each better profit and its last generation."""
    if len(history) > _ALL_KEPT + 1:
        before, last = history[-2:]
        if last.profit == before.profit and last.generation < _GROWTH * before.generation:
            history.pop()
    history.append(latest)


class TracePoint(NamedTuple):
    """The best profit and the proven bound at a moment of a solve; None before there is one."""

    seconds: float
    profit: float | None
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result(ShowsFigures):
    """The outcome of a solve, with its plan scored by the checker.

    Attributes
    ----------
    status
        ``optimal`` (proved), ``feasible``, ``infeasible`` (proved that no plan exists), ``unknown``
        (none found) or ``invalid`` (the solver's plan fails the checker).
    solution, verdict
        The plan and the checker's findings; None without a plan. With the status ``unknown``
        this may be a partial plan that leaves required riders out.
    bound
        A proven upper limit on profit, or None.
    seconds
        The solve alone: set-up included, compilation not.
    trace
        Profit and bound over time.
    history
        A record of each generation, from a solver that keeps one.
    method
        How the solver went about it, where it has a choice.
    message
        Why it stopped short, if it did.
    iterations
        How many it made, if it counts them.
    interrupted
        Whether Ctrl-C ended it.
    variant
        The name of the variant that the status, profit and bound belong to; empty without one.
    """

    instance: Instance = field(repr=False)
    solver: str
    status: Status
    solution: Solution | None = field(default=None, repr=False)
    verdict: Verdict | None = field(default=None, repr=False)
    bound: float | None = None
    seconds: float = 0.0
    trace: tuple[TracePoint, ...] = field(default=(), repr=False)
    history: tuple[Generation, ...] = field(default=(), repr=False)
    method: str = ""
    message: str = ""
    iterations: int | None = None
    interrupted: bool = False
    variant: str = ""

    @property
    def profit(self) -> float | None:
        """The checker's value of the plan; None without a valid one."""
        return None if self.verdict is None else self.verdict.profit

    @property
    def service(self) -> Service | None:
        """The plan's waits, detours and other service measures; None without a valid one."""
        return None if self.verdict is None else self.verdict.service

    @property
    def evaluations(self) -> int | None:
        """How many plans the solver scored, if it keeps a `history`."""
        return self.history[-1].evaluations if self.history else None

    @cached_property
    def unserved(self) -> dict[str, str]:
        """The reason for each request that the plan leaves out, by request id.

        One of ``too_many_seats``, ``no_equipped_vehicle``, ``unreachable``, ``displaced``,
        ``unprofitable``, ``overlooked`` and ``variant``; docs/formats.md defines them. The last
        four hold for this plan only.
        """
        from .unserved import explain_unserved

        return explain_unserved(self.instance, self.solution or Solution(), bool(self.variant))

    def _figures(self) -> Figures:
        units, effort = self.instance.units, [f"{self.seconds:.2f} s"]
        counts = {"iteration": self.iterations, "evaluation": self.evaluations}
        effort += [counted(count, noun) for noun, count in counts.items() if count is not None]
        return {
            "instance": self.instance.name,
            "variant": self.variant,
            "solver": self.solver,
            "method": self.method,
            "status": self.status,
            "message": self.message,
            "profit": None if self.profit is None else amount(self.profit, units.money),
            "bound": None if self.bound is None else amount(self.bound, units.money),
            "effort": ", ".join(effort),
            **({} if self.verdict is None else self._plan_figures(self.verdict)),
        }

    def _plan_figures(self, verdict: Verdict) -> Figures:
        instance = self.instance
        costs, money = further_costs(verdict, instance.economics), instance.units.money
        return {
            **{name.replace("_", " "): amount(cost, money) for name, cost in costs.items()},
            "served": f"{len(verdict.served):,} of {counted(len(instance.requests), 'request')}",
            "vehicles": f"{len(verdict.routes):,} of {len(instance.vehicles):,}",
            "distance": amount(verdict.distance, instance.units.distance),
            **describe_service(verdict.service, instance.units),
            "violations": [str(violation) for violation in verdict.violations],
        }


def write_solution(result: Result, path: PathLike) -> None:
    """Write a result as JSON, atomically, with its schedule, measures and unserved riders."""
    write_text(path, format_json(_result_document(result)) + "\n")


def _result_document(result: Result) -> dict[str, Any]:
    solution, verdict = result.solution or Solution(), result.verdict
    method = "; ".join(
        filter(None, [result.variant and f"variant {result.variant}", result.method])
    )
    notes = {"method": method, "message": result.message}
    return {
        "format": FORMAT,
        "instance": result.instance.name,
        "solver": result.solver,
        "status": result.status,
        "profit": result.profit,
        "bound": result.bound,
        "distance": None if verdict is None else verdict.distance,
        "waiting": None if verdict is None else verdict.waiting,
        **({} if verdict is None else further_costs(verdict, result.instance.economics)),
        "seconds": result.seconds,
        **{key: note for key, note in notes.items() if note},
        **({} if result.service is None else {"service": asdict(result.service)}),
        **flags_of(solution),
        "routes": [
            {"vehicle": route.vehicle, "stops": _stops(route, result.instance.units)}
            | drive_documents(route.drives)
            for route in routes_to_write(solution, verdict)
        ],
        "unserved": [{"request": id_, "reason": why} for id_, why in result.unserved.items()],
    }


def _stops(route: TimedRoute | Route, units: Units) -> list[dict[str, Any]]:
    if isinstance(route, Route):
        return stop_documents(route)
    return [_stop_document(stop, units) for stop in route.stops]


def _stop_document(stop: TimedStop, units: Units) -> dict[str, Any]:
    return {
        "request": stop.request,
        "action": stop.action,
        "start": stop.start,
        **({"clock": units.show_time(stop.start)} if units.clock else {}),
        "load": stop.load,
        **({"lateness": stop.lateness} if stop.lateness else {}),
    }
