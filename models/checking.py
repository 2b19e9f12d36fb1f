"""The public `check`: the checker's verdict, under a variant if there is one."""

from dataclasses import replace
from importlib import import_module

from ..instances import Instance
from .runtime.variant import Variant, checked_variant
from .solution import checker
from .solution.plan import Solution
from .solution.verdict import Verdict


def check(instance: Instance, solution: Solution, *, variant: Variant | None = None) -> Verdict:
    """Schedule a plan, price it, measure its service, and list every constraint that it breaks.

    Each route gets its cheapest schedule, and of those the one with the least time aboard. It is
    on time if some schedule misses no deadline, ride limit or duration limit by over 1e-6.
    A timed plan is tested and priced on its own times.

    A `variant` then adds its cost and its rules, on that schedule. One that has only a `milp` part
    is judged by those rows, which takes as long as building the model.
    """
    if (variant := checked_variant(variant)) is None:
        return checker.check(instance, solution)
    verdict = variant.check(instance, solution)
    if not (variant.has_only_rows and verdict.feasible):
        return verdict
    # By name, so that the stored runs of a solver that calls `check` outlive a change to `milp`.
    by_rows = import_module(".milp.solver", __package__).check_by_rows(instance, solution, variant)
    return replace(by_rows, variant=variant.label)
