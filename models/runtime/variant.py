"""A user's own cost and rules, on top of the plain model."""

import math
import reprlib
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ...instances import InputError, Instance
from ...instances.support import validation as valid
from ..solution.checker import check
from ..solution.plan import Solution
from ..solution.verdict import Verdict, Violation

PARTS = ("cost", "violations", "milp")
# A rule that is missed by no more than this is kept, as a deadline is.
RULE_TOLERANCE = 1e-6


class VariantError(InputError):
    """A part of a variant has raised an error or returned nonsense."""


@dataclass(frozen=True, kw_only=True)
class Variant:
    """A cost and rules that are added to the model. docs/variants.md has examples.

    `cost` and `violations` see only plans that keep the plain model's rules.

    Parameters
    ----------
    cost
        ``f(instance, verdict)`` returns money to take off the plan's profit.
    violations
        ``f(instance, verdict)`` returns a size for each rule, by its name. Up to 1e-6 is kept.
    milp
        ``f(model)`` adds the same cost and rules to what `build_milp` returns.
    name
        For messages and reports. By default it is made from the functions' names.
    """

    cost: Callable[[Instance, Verdict], float] | None = None
    violations: Callable[[Instance, Verdict], Mapping[str, float]] | None = None
    milp: Callable[[Any], object] | None = None
    name: str = ""

    def __post_init__(self) -> None:
        valid.check_fields(self, name=valid.text, **dict.fromkeys(PARTS, _function_or_none))

    @property
    def label(self) -> str:
        functions: list[object] = [each for each in (self.cost, self.violations) if each]
        functions = functions or [self.milp]
        return self.name or "+".join(valid.name_of(each) for each in functions if each) or "empty"

    @property
    def has_only_rows(self) -> bool:
        return self.milp is not None and self.cost is None and self.violations is None

    def check(self, instance: Instance, solution: Solution) -> Verdict:
        """The checker's verdict, with the cost taken off and the broken rules listed."""
        verdict = replace(check(instance, solution), variant=self.label)
        if not verdict.feasible:
            return verdict
        cost, sizes = self.measure(instance, verdict)
        broken = tuple(
            Violation(
                rule, None, None, size, f"variant {self.label}: the rule is missed by {size:g}"
            )
            for rule, size in sizes.items()
            if size > RULE_TOLERANCE
        )
        service = None if broken else verdict.service
        return replace(verdict, violations=broken, service=service, variant_cost=cost)

    def measure(self, instance: Instance, verdict: Verdict) -> tuple[float, dict[str, float]]:
        """The cost of a plan, and the size of each rule's violation."""
        cost = self.call("cost", instance, verdict) if self.cost else 0.0
        if not _is_amount(cost):
            raise self._nonsense("cost", cost, "a finite number")
        sizes = self.call("violations", instance, verdict) if self.violations else {}
        if not isinstance(sizes, Mapping) or not all(isinstance(k, str) and k for k in sizes):
            raise self._nonsense("violations", sizes, "sizes by rule name, such as {'cap': 0.0}")
        for rule, size in sizes.items():
            if not (isinstance(size, bool | np.bool_) or (_is_amount(size) and size >= 0)):
                raise self._nonsense("violations", {rule: size}, "a finite size of 0 or more")
        return float(cost), {rule: float(size) for rule, size in sizes.items()}

    def call(self, part: str, *arguments: object) -> Any:
        try:
            return getattr(self, part)(*arguments)
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)[1:2]
            place = "".join(f" ({frame.filename}, line {frame.lineno})" for frame in frames)
            raise self.error(f"{part} raised {type(error).__name__}: {error}{place}") from error

    def error(self, problem: str) -> VariantError:
        return VariantError(problem, f"variant {self.label}")

    def _nonsense(self, part: str, found: object, expected: str) -> VariantError:
        return self.error(f"{part} returned {reprlib.repr(found)}, where {expected} is expected")


def checked_variant(value: object) -> Variant | None:
    return valid.checked("variant", value, valid.optional(valid.instance_of(Variant)))


def _function_or_none(value: object) -> object:
    if value is not None and not callable(value):
        raise valid.unexpected("a function", value)
    return value


def _is_amount(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
