"""What a user's operator is called with."""

import inspect
from collections.abc import Callable, Collection
from typing import Any

import numba
import numpy as np

from ....instances import InputError
from ....instances.support import validation as valid
from ....instances.support.validation import name_of

Operator = str | Callable[..., Any]

_GENES, _RNG = np.zeros(1, np.int32), np.random.default_rng(0)
# By parameter of the GA: the arguments of its function, each with a value of its type.
ARGUMENTS: dict[str, dict[str, object]] = {
    "selection": {"fitness": np.zeros(1), "count": 1, "rng": _RNG},
    "crossover_operator": {"parent": _GENES, "donor": _GENES, "n": 1, "rng": _RNG},
    "mutation_operator": {"genes": _GENES, "n": 1, "rng": _RNG},
}


def wants_evaluator(function: Callable[..., Any]) -> bool:
    return "evaluator" in inspect.signature(function).parameters


def name_or_function(role: str, names: Collection[str]) -> Callable[[Any], Operator]:
    """The check for the parameter `role`."""

    def check(value: Any) -> Operator:
        if isinstance(value, str):
            return valid.one_of(*names)(value)
        expected = f"a function of ({', '.join(ARGUMENTS[role])})"
        if not callable(value):
            raise valid.unexpected(f"one of {', '.join(names)}, or {expected}", value)
        try:
            further = {"evaluator": None} if wants_evaluator(value) else {}
            inspect.signature(value).bind(*ARGUMENTS[role], **further)
        except (TypeError, ValueError) as error:
            raise InputError(f"expected {expected}, found {name_of(value)}: {error}") from None
        return value

    return check


def compile_ahead(role: str, operator: Operator) -> None:
    """Compile a numba function now, so that it is not done on the clock."""
    function: Any = operator
    if numba.extending.is_jitted(function) and not function.signatures:
        given = [*map(numba.typeof, ARGUMENTS[role].values())]
        further = [*inspect.signature(function).parameters.values()][len(given) :]
        function.compile((*given, *(numba.types.Omitted(each.default) for each in further)))
