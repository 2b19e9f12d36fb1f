"""Solving the arc model with HiGHS, opening it to a user, and exporting it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from pulp import LpAffineExpression, LpVariable

from ...instances import InputError, Instance, generate
from ...instances.features import UnsupportedError, refuse_unsupported
from ...instances.support import validation as valid
from ...instances.support.files import PathLike, replacing
from ..jit.warming import WarmUp
from ..runtime.result import Result
from ..runtime.run import ProgressCallback, Run
from ..runtime.variant import Variant, checked_variant
from ..solution.plan import Solution
from ..solution.verdict import Verdict
from .additions import Additions, ExtendedModel
from .building import build_model
from .expressions import Expressions
from .insertion import offer_first_plan
from .limits import LimitError, Limits
from .search import Search
from .variables import Model

SUPPORTS = (
    *("optional_requests", "idling_cost", "fixed_costs", "own_driving_costs"),
    *("ride_limits", "duration_limits", "missing_roads"),
    *("resources", "groups", "private_rides", "cleaning"),
    *("rider_wait_cost", "detour_cost", "lateness_cost"),
)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings of `solve_milp`.

    Parameters
    ----------
    tighten
        Remove arcs, sum over interchangeable vehicles, and add flows and cuts. False is the model
        as printed. The optimum is the same either way.
    memory_gb
        The most gigabytes that the solve may add to the process's memory.
    """

    tighten: bool = True
    memory_gb: float = 4.0

    def __post_init__(self) -> None:
        valid.check_fields(self, tighten=valid.flag, memory_gb=valid.positive)


@cache
@WarmUp
def warm_up() -> None:
    """Compile the kernels of the first plan, or load them from the cache."""
    instance = generate(1, 1)
    required = replace(instance, requests=[replace(instance.requests[0], required=True)])
    offer_first_plan(Run(required, "milp"))


def solve_milp(
    instance: Instance,
    *,
    time_limit: float | None = None,
    start: Solution | None = None,
    on_progress: ProgressCallback | None = None,
    threads: int = 1,
    variant: Variant | None = None,
    **parameters: Any,
) -> Result:
    """Solve the paper's model (1) to (14), built in PuLP, with HiGHS.

    Parameters
    ----------
    time_limit
        Seconds, building the model included. Without one it runs until it has a proof.
    start
        A valid plan to improve on. HiGHS gets the better of it and one by cheapest insertion.
    on_progress
        Called with a `TracePoint` whenever the plan or the bound improves.
    variant
        A cost and rules to add. It needs its `milp` part.
    **parameters
        The fields of `Parameters`.

    Raises
    ------
    InputError
        If the model would not fit in memory.
    """
    arguments = time_limit, start, on_progress, threads, parameters
    return _solve(instance, _with_rows(variant), *arguments)[0]


class MilpModel(Expressions):
    """The model in PuLP, to which rows and costs can be added. `build_milp` makes one.

    Expressions are in the instance's own ids and units. Those of a request that is not served,
    and of a vehicle that is not used, are 0.

    Attributes
    ----------
    problem
        The `pulp.LpProblem`. It minimises minus the profit.
    profit, distance, used, duration, idling
        Of the whole fleet. `used` counts the vehicles that set out.
    served, ride
        [request]: 1 if it is served, and its time aboard.
    start, load
        [request, action]: the start of service, and the seats taken on leaving.
    legs
        [origin, destination]: a leg with `distance`, `time`, and the expressions `driven` and
        `load`. A place is (request, action), (vehicle, "start") or (vehicle, "end").
    vehicles
        [vehicle]: its own `distance`, `used`, `duration`, `idling`, `served` and `legs`.
    """

    def solve(
        self,
        *,
        time_limit: float | None = None,
        start: Solution | None = None,
        on_progress: ProgressCallback | None = None,
        threads: int = 1,
        **parameters: Any,
    ) -> Result:
        """As `solve_milp`, with all that has been added. If that depends on times, it fixes them.

        Afterwards `pulp.value` gives the plan's value of each variable in the added rows.
        """
        additions, variables = self._read()
        is_plain = not additions.rows and not any(additions.cost)
        arguments = time_limit, start, on_progress, threads, parameters
        result, extended = _solve(self.instance, None if is_plain else additions, *arguments)
        values = extended.unknowns(result.verdict) if extended and result.verdict else None
        self._show(result.verdict, dict(zip(variables, values or (), strict=False)))
        return result


def build_milp(instance: Instance, **parameters: Any) -> MilpModel:
    """The model that `solve_milp` solves, open to a user's own rows and costs.

    `parameters` are those of `solve_milp`, and choose the form of its `problem`.
    """
    return MilpModel(instance, _stated_model(instance, parameters, horizon=math.inf))


def check_by_rows(instance: Instance, solution: Solution, variant: Variant) -> Verdict:
    return ExtendedModel(additions_of(variant, instance), plan=solution).judge(solution)


def additions_of(variant: Variant, instance: Instance) -> Additions:
    model = _extended(MilpModel(instance), variant)
    try:
        return replace(model._read()[0], owner=f"variant {variant.label}")
    except InputError as error:
        raise variant.error(str(error)) from None


def _with_rows(variant: Variant | None) -> Variant | None:
    if (variant := checked_variant(variant)) is None or variant.milp is not None:
        return variant
    if variant.cost or variant.violations:
        raise UnsupportedError(f"milp cannot solve the variant {variant.label} without a milp part")
    return None


def _extended(model: MilpModel, variant: Variant) -> MilpModel:
    answer = variant.call("milp", model)
    # Under PuLP 4, a lambda that adds a row also returns it.
    is_row = getattr(answer, "sense", None) is not None and answer is not model.problem
    if not model._added_rows() if is_row else isinstance(answer, LpAffineExpression | LpVariable):
        raise variant.error(
            "milp returned a row or a cost; give a row to model.problem.addConstraint "
            "and a cost to model.add_cost, and return nothing"
        )
    return model


def _solve(
    instance: Instance,
    added: Variant | Additions | None,
    time_limit: float | None,
    start: Solution | None,
    on_progress: ProgressCallback | None,
    threads: int,
    parameters: dict[str, Any],
) -> tuple[Result, ExtendedModel | None]:
    settings = valid.parameters(Parameters, parameters)
    threads = valid.checked("threads", threads, valid.count)
    variant = added if isinstance(added, Variant) else None
    has_own_check = variant is not None and not variant.has_only_rows
    warm_up()
    with Run(instance, "milp", time_limit, on_progress, supports=SUPPORTS, variant=variant) as run:
        limits, extended = Limits(settings.memory_gb, run), None
        limits.check_size(instance, settings.tighten)
        additions = additions_of(added, instance) if isinstance(added, Variant) else added
        # A plan that ignores the additions must not reach the run unjudged.
        plain = run if additions is None else Run(instance, "milp", time_limit)
        plain.start_from(start)
        offer_first_plan(plain)
        try:
            if additions is None:
                model = build_model(instance, settings.tighten, for_highs=True, limits=limits)
            else:
                extended = ExtendedModel(additions, settings.tighten, limits, threads, start)
                model = extended.model
                if not has_own_check:
                    run.variant, run.check = run.variant or "added rows", extended.judge
                _begin(run, extended.with_best_times, start, plain.solution)
            message = Search(model, run, limits, threads, extended).solve()
        except LimitError as error:
            message = "" if run.interrupted else str(error)
        except MemoryError:
            message = limits.memory.cause_of_failure().message
        if extended is None and has_own_check:
            _begin(run, lambda plan: plan, start, plain.solution)
        method = "arc model, tightened" if settings.tighten else "arc model"
        return run.result(method=method, message=message), extended


def _begin(
    run: Run, timed: Callable[[Solution], Solution], start: Solution | None, first: Solution | None
) -> None:
    """Offer the plans that there are before the search."""
    run.start_from(start if start is None or start.timed else timed(start))
    if first is not None:
        run.offer(timed(first))


def write_lp(
    instance: Instance, path: PathLike, *, variant: Variant | None = None, **parameters: Any
) -> None:
    """Write the model as an LP file, with rows named by equation. It minimises minus the profit.

    The other arguments are those of `solve_milp`; ``tighten=False`` leaves the bare model.
    """
    if (variant := _with_rows(variant)) is None:
        problem = _stated_model(instance, parameters).problem
    else:
        problem = _extended(build_milp(instance, **parameters), variant).problem
    with replacing(path) as scratch:
        problem.writeLP(str(scratch))


def _stated_model(
    instance: Instance, parameters: dict[str, Any], horizon: float | None = None
) -> Model:
    settings = valid.parameters(Parameters, parameters)
    valid.checked("instance", instance, valid.instance_of(Instance))
    refuse_unsupported(instance, "milp", SUPPORTS)
    limits = Limits(settings.memory_gb)
    limits.check_size(instance, settings.tighten)
    try:
        return build_model(instance, settings.tighten, limits=limits, horizon=horizon)
    except LimitError as error:
        raise InputError(f"{instance.name} is too large for milp: {error}") from None
