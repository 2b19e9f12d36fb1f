"""A user's function as a solver, with the same clock and checker as the built-in ones."""

import inspect
import math
import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, Self

from ...instances import InputError, Instance
from ...instances import validation as valid
from ...instances.errors import suggestion
from ...models import Result, Solution
from ...models.solving.run import ProgressCallback, Run
from .code_digest import code_digest

DEFAULT_TIME_LIMIT = 10.0

_OPTIONAL = ("iterations", "threads", "start")
_SUPPLIED = ("time_limit", "seed", "report", *_OPTIONAL)


class UserFunction:
    """Wraps ``function(instance, time_limit, seed)``; docs/compare.md has the whole contract."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        inner = getattr(function, "func", function)
        self.name: str = getattr(inner, "__name__", type(inner).__name__)
        self.prepare = getattr(inspect.getmodule(inner), "warm_up", None)
        declared = list(inspect.signature(function).parameters.values())
        self._takes_any = any(each.kind is each.VAR_KEYWORD for each in declared)
        named = [each for each in declared[1:] if each.kind is not each.VAR_KEYWORD]
        self._defaults = {each.name: each.default for each in named}
        self._limit_name, self._seed_name = self._name_limit_and_seed()
        seeded = self._takes_any or self._seed_name in self._defaults
        self.takes = ("seed",) * seeded + tuple(key for key in _OPTIONAL if key in self._defaults)

    @classmethod
    def load(cls, module_name: str, function_name: str) -> Self:
        module = _import(module_name)
        function = getattr(module, function_name, None)
        if not callable(function):
            known = [name for name, _ in inspect.getmembers(module, inspect.isfunction)]
            hint = f"; {suggestion(function_name, known)}" if known else ""
            raise InputError(f"{module_name} has no function {function_name!r}{hint}")
        return cls(function)

    def _name_limit_and_seed(self) -> tuple[str, str]:
        """Under other names than ours, they are the second and third argument."""
        names = list(self._defaults)
        if self._takes_any or "time_limit" in names:
            return "time_limit", "seed"
        if len(names) < 2 or names[0] in _SUPPLIED:
            expected = f"{self.name}(instance, time_limit, seed)"
            raise InputError(f"expected {expected}, found {inspect.signature(self.function)}")
        return names[0], names[1]

    def _own_defaults(self) -> dict[str, Any]:
        supplied = (*_SUPPLIED, self._limit_name, self._seed_name)
        return {key: value for key, value in self._defaults.items() if key not in supplied}

    def has_parameter(self, name: str) -> bool:
        return name in self._own_defaults() or (self._takes_any and name not in _SUPPLIED)

    def resolve(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        defaults = self._own_defaults()
        for name in parameters:
            if not self.has_parameter(name):
                hint = suggestion(name, defaults) if defaults else "it has none"
                raise InputError(f"unknown parameter {name!r}; {hint}")
        plain = {k: v for k, v in defaults.items() if isinstance(v, bool | int | float | str)}
        return {**plain, **parameters}

    def version(self) -> str:
        return f"code {code_digest(self.function)}"

    def warm_up(self) -> None:
        if callable(self.prepare):
            self.prepare()

    def solve(
        self,
        instance: Instance,
        *,
        time_limit: float | None = None,
        on_progress: ProgressCallback | None = None,
        **arguments: Any,
    ) -> Result:
        if time_limit is None and arguments.get("iterations") is None:
            time_limit = DEFAULT_TIME_LIMIT
        arguments[self._limit_name] = time_limit
        if "seed" in arguments:
            arguments[self._seed_name] = arguments.pop("seed")
        run = Run(instance, self.name, time_limit, on_progress)
        rejected: Solution | None = None

        def report(plan: Solution) -> None:
            nonlocal rejected
            if not run.offer(plan):
                rejected = plan

        if "report" in self._defaults:
            arguments["report"] = report
        try:
            answer = self.function(instance, **arguments)
        except KeyboardInterrupt:
            run.interrupted, answer = True, None
        if answer is None and run.solution is None:
            answer = rejected
        return _close(run, answer)


def _close(run: Run, answer: object) -> Result:
    """Only a plan and a bound are taken from the answer; profit and status are worked out."""
    notes: dict[str, Any] = {}
    if isinstance(answer, Result):
        notes = {key: getattr(answer, key) for key in ("method", "message", "iterations")}
        run.interrupted = answer.interrupted
        if answer.status == "infeasible":
            run.tighten(-math.inf)
        elif answer.bound is not None:
            run.tighten(answer.bound)
        answer = answer.solution
    if answer is not None and not isinstance(answer, Solution):
        raise valid.unexpected("the solver to return a Solution, a Result or None", answer)
    return run.result(None if answer is None or run.offer(answer) else answer, **notes)


def _import(name: str) -> Any:
    """A module by name or by file. A console script does not look in the working folder."""
    path = Path(name) if name.endswith(".py") else None
    if path is not None and not path.is_file():
        raise InputError("no such file", file=name)
    folder = str(Path.cwd() if path is None else path.resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        module = import_module(name if path is None else path.stem)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {name}: {type(error).__name__}: {error}") from error
    if path is not None and not path.samefile(module.__file__ or folder):
        raise InputError(f"another module is already called {path.stem}; rename it", file=name)
    return module
