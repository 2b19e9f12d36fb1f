"""A user's own operators. Kernels check no index, so every answer is checked here."""

import inspect
import reprlib
from collections import Counter
from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

import numba
import numpy as np
from numpy.random import Generator

from ....instances import InputError, Instance
from ....instances.support import validation as valid
from ....instances.support.validation import name_of
from ....models.jit.arrays import Floats, Ints
from ...chromosome import SEPARATOR, is_whole
from ...evaluator import Evaluator
from .named import Positions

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


_BRIEF = reprlib.Repr()
_BRIEF.maxlist = 30


class UserOperators:
    """A *role* is the parameter that holds a function, such as ``"mutation_operator"``."""

    def __init__(
        self, instance: Instance, settings: object, rng: Generator, is_over: Callable[[], bool]
    ) -> None:
        self._instance, self._n = instance, len(instance.requests)
        self._settings, self._rng, self._is_over = settings, rng, is_over

    def select(self, fitness: Floats, count: int) -> Positions:
        answer = self._function("selection")(fitness.copy(), count)
        positions = _whole_numbers(answer, count)
        if positions is None or not ((positions >= 0) & (positions < len(fitness))).all():
            expected = f"{count} positions from 0 to {len(fitness) - 1}"
            raise self._error("selection", f"must return {expected}, not {_shown(answer)}")
        return positions

    def vary(self, role: str, *parents: Ints) -> Ints:
        """A child for each row of the tables of parents; a copy of the first once time is up."""
        function, children = self._function(role), parents[0].astype(np.int64)
        length = children.shape[1]
        for row in range(len(children)):
            if self._is_over():
                break
            answer = function(*(table[row].copy() for table in parents), self._n)
            if (child := _whole_numbers(answer, length)) is None:
                expected = f"a chromosome of {length} whole numbers"
                raise self._error(role, f"must return {expected}, not {_shown(answer)}")
            children[row] = child
        if found := first_fault(children, self._n):
            row, fault = found
            given = " and ".join(_shown(table[row]) for table in parents)
            account = f"It was given {given}, and returned {_shown(children[row])}"
            raise self._error(role, f"returned a malformed chromosome: {fault}. {account}")
        return children.astype(np.int32)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._instance)

    def _function(self, role: str) -> Callable[..., Any]:
        function = getattr(self._settings, role)
        further = {"evaluator": self._evaluator} if wants_evaluator(function) else {}
        return lambda *arguments: function(*arguments, self._rng, **further)

    def _error(self, role: str, problem: str) -> InputError:
        return InputError(f"{name_of(getattr(self._settings, role))} {problem}", role)


def first_fault(population: np.ndarray, n: int) -> tuple[int, str] | None:
    """The row of a malformed chromosome, and what is wrong with it."""
    separators = population.shape[1] - 2 * n
    expected = np.arange(1 - separators, 2 * n + 1).clip(SEPARATOR)
    for row in np.flatnonzero((np.sort(population) != expected).any(axis=1)):
        return int(row), _wrong_genes(Counter(population[row].tolist()), Counter(expected.tolist()))
    places = np.argsort(population)[:, separators:]
    segments = np.take_along_axis((population == SEPARATOR).cumsum(axis=1), places, axis=1)
    for is_wrong, fault in (
        (segments[:, :n] != segments[:, n:], "is in another segment than"),
        (places[:, :n] > places[:, n:], "comes after"),
    ):
        for row, rider in np.argwhere(is_wrong):
            return int(row), f"the pickup {rider + 1} {fault} its drop-off {rider + 1 + n}"
    return None


def _wrong_genes(found: Counter[int], expected: Counter[int]) -> str:
    surplus, missing = (sorted(each.elements()) for each in (found - expected, expected - found))
    return f"it has the genes {_shown(surplus)} in place of {_shown(missing)}"


def _whole_numbers(answer: object, count: int) -> Positions | None:
    """None unless the answer is a row of that many."""
    try:
        numbers = np.asarray(answer)
    except ValueError:
        return None
    return numbers.astype(np.int64) if is_whole(numbers) and numbers.shape == (count,) else None


def _shown(value: object) -> str:
    return _BRIEF.repr(value.tolist() if isinstance(value, np.ndarray) else value)
