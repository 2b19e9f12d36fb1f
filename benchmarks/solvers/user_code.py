"""A user's function as a solver or as a parameter such as a mutation, and a user's variant."""

import inspect
import math
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from importlib import import_module
from inspect import Parameter
from pathlib import Path
from types import ModuleType
from typing import Any

from ...instances import InputError, Instance
from ...instances.errors import in_file, suggestion
from ...instances.features import FEATURES
from ...instances.support import validation as valid
from ...instances.support.validation import home_of, name_of
from ...models import Result, Solution, Variant, check
from ...models.runtime.run import ProgressCallback, Run
from .provenance import Code, code_of_function, is_importable

DEFAULT_TIME_LIMIT = 10.0
# Stands for no limit. Unlike None or infinity, a solver can add it, round it and pass it on.
_AMPLE_SECONDS = 1e6

_OPTIONAL = ("iterations", "threads", "start")
_SUPPLIED = ("time_limit", "seed", "report", *_OPTIONAL)
_SEED_REFUSED = re.compile(r"(unknown parameter|unexpected keyword argument) 'seed'")
_SOLVER_MODULE = re.compile(r"(ridebench\.(?:heuristics|models)\.\w+)\.(?:solver|.*\.evaluator)")


class UserFunction:
    """Wraps ``function(instance, time_limit, seed)``; docs/compare.md has the whole contract."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name = name_of(function)
        module = home_of(function)
        self.prepare = getattr(module, "warm_up", None)
        self.is_ours = _is_solver_module(module)
        declared = list(inspect.signature(function).parameters.values())
        self._takes_any = any(each.kind is each.VAR_KEYWORD for each in declared)
        named = [e for e in declared[1:] if e.kind not in (e.VAR_KEYWORD, e.VAR_POSITIONAL)]
        self._defaults = {each.name: each.default for each in named}
        positional = [each for each in named[:2] if each.kind is not each.KEYWORD_ONLY]
        self._required = [each.name for each in positional if each.default is each.empty]
        self._supports = _declared_features(function)
        # With another default, it is a parameter of the function's own.
        self._asks_for_variant = any(
            self._defaults.get("variant", 0) is each for each in (None, Parameter.empty)
        )
        self._limit_name, self._seed_name = self._name_limit_and_seed()
        # The further keywords of ridebench's own solvers are their parameters.
        seeded = self._seed_name in self._defaults or (self._takes_any and not self.is_ours)
        self.takes = ("seed",) * seeded + tuple(key for key in _OPTIONAL if key in self._defaults)
        self.takes += ("variant",) * self._asks_for_variant

    def _name_limit_and_seed(self) -> tuple[str, str]:
        """Under other names than ours, they are the second and third argument."""
        names = list(self._defaults)
        supplied = (*_SUPPLIED, *["variant"] * self._asks_for_variant)
        if "time_limit" in names:
            return "time_limit", "seed"
        if self._takes_any:
            # Its keywords take ours, unless it cannot be called without other arguments.
            others = (name for name in self._required if name not in supplied)
            return next(others, "time_limit"), "seed" if "seed" in names else next(others, "seed")
        if len(names) < 2 or names[0] in supplied:
            expected = f"{self.name}(instance, time_limit, seed)"
            raise InputError(f"expected {expected}, found {inspect.signature(self.function)}")
        return names[0], "seed" if names[1] in supplied else names[1]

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
        return f"code {self.code().digest}"

    def code(self) -> Code:
        return self._code

    @cached_property
    def _code(self) -> Code:
        return code_of_function(self.name, self.function, self.prepare)

    def warm_up(self) -> None:
        """The solvers of ridebench that it may call are compiled off the clock as well."""
        for match in filter(None, map(_SOLVER_MODULE.fullmatch, self.code().modules)):
            # If it does call one that refuses to run, it will hear so then.
            with suppress(InputError):
                import_module(match[1]).warm_up()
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
        # A setting that nobody gave leaves the function its own default.
        arguments = {
            key: value
            for key, value in arguments.items()
            if value is not None or key not in _OPTIONAL or self._defaults[key] is Parameter.empty
        }
        takes_none = self._defaults.get(self._limit_name, Parameter.empty) is None
        no_limit = None if takes_none else _AMPLE_SECONDS
        arguments[self._limit_name] = no_limit if time_limit is None else time_limit
        if "seed" in arguments:
            arguments[self._seed_name] = arguments.pop("seed")
        variant = given if isinstance(given := arguments.get("variant"), Variant) else None
        run = Run(
            instance, self.name, time_limit, on_progress, supports=self._supports, variant=variant
        )
        run.check = partial(check, instance, variant=variant)
        rejected: Solution | None = None

        def report(plan: Solution, evaluations: int | None = None) -> None:
            nonlocal rejected
            if not run.offer(plan):
                rejected = plan
            if evaluations is not None:
                so_far = run.history[-1].evaluations if run.history else 0
                is_no_fewer = partial(valid.whole, least=so_far)
                run.record_generation(valid.checked("evaluations", evaluations, is_no_fewer))

        if "report" in self._defaults:
            arguments["report"] = report
        try:
            answer = self._call(instance, arguments)
        except KeyboardInterrupt:
            run.interrupted, answer = True, None
        if answer is None and run.solution is None:
            answer = rejected
        return _close(run, answer)

    def _call(self, instance: Instance, arguments: dict[str, Any]) -> Any:
        try:
            return self.function(instance, **arguments)
        except (TypeError, InputError) as error:
            is_unasked = "seed" in arguments and "seed" not in self._defaults
            if not (is_unasked and _SEED_REFUSED.search(str(error))):
                raise
        # It hands its keywords on to a solver that takes no seed.
        del arguments["seed"]
        return self.function(instance, **arguments)


def load_function(module_name: str, function_name: str) -> Callable[..., Any]:
    module = _import(module_name)
    function = getattr(module, function_name, None)
    if not callable(function):
        known = [name for name, _ in inspect.getmembers(module, _is_function)]
        hint = f"; {suggestion(function_name, known)}" if known else ""
        raise InputError(f"{module_name} has no function {function_name!r}{hint}")
    return function


def find_variant(spec: object) -> Variant | None:
    """The one given, or that of ``path/to/file.py:name`` or ``package.module:name``."""
    if spec is None or isinstance(spec, Variant):
        return spec
    module_name, _, name = spec.rpartition(":") if isinstance(spec, str) else ("", "", "")
    if not (module_name and name.isidentifier()):
        raise InputError(valid.unexpected("a Variant, or FILE.py:NAME", spec).problem, "variant")
    module = _import(module_name)
    known = {key: each for key, each in vars(module).items() if isinstance(each, Variant)}
    if name not in known:
        hint = f"; {suggestion(name, known)}" if known else ""
        raise InputError(f"{module_name} has no Variant called {name!r}{hint}", "variant")
    return replace(known[name], name=known[name].name or name)


def _declared_features(function: Callable[..., Any]) -> tuple[str, ...] | None:
    """Those in its attribute `supports`. A method of that name is no declaration."""
    declared = getattr(function, "supports", None)
    if declared is None and isinstance(function, partial):
        return _declared_features(function.func)
    if declared is None or callable(declared):
        return None
    with in_file(f"solver {name_of(function)}"):
        return valid.checked("supports", declared, valid.list_of(valid.one_of(*FEATURES)))


def _is_function(value: object) -> bool:
    """Also one that numba has compiled."""
    return inspect.isfunction(getattr(value, "py_func", value))


def _is_solver_module(module: ModuleType | None) -> bool:
    is_ours = module is not None and module.__name__.startswith("ridebench.")
    return is_ours and hasattr(module, "Parameters") and hasattr(module, "warm_up")


def _close(run: Run, answer: object) -> Result:
    """Only a plan and a bound are taken from the answer; profit and status are worked out."""
    notes: dict[str, Any] = {}
    if isinstance(answer, Result):
        notes = {key: getattr(answer, key) for key in ("method", "message", "iterations")}
        run.interrupted = answer.interrupted
        run.history = list(answer.history) or run.history
        # What one of our solvers has proved of the plain model does not hold for a variant.
        holds = not (run.variant and answer.trace and not answer.variant)
        if holds and answer.status == "infeasible":
            run.tighten(-math.inf)
        elif holds and answer.bound is not None:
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


@dataclass(frozen=True)
class UserOperator:
    """A function as a parameter. `label` is what the user wrote, or else the function's name."""

    label: str
    function: Callable[..., Any]

    def __str__(self) -> str:
        return self.label

    @property
    def name(self) -> str:
        return self.label.rpartition(":")[2]

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker must run the file that is on record, and numba would send what was loaded."""
        if is_importable(self.function) and "." not in self.function.__qualname__:
            home = home_of(self.function)
            return _from_module, (self.label, home, self.function.__qualname__)
        return UserOperator, (self.label, self.function)


def as_operator(value: Any) -> Any:
    """For a function, ``package.module:function`` or ``file.py:function``; any other as it is."""
    if callable(value):
        return UserOperator(name_of(value), value)
    module, _, name = value.rpartition(":") if isinstance(value, str) else ("", "", "")
    if module and name.isidentifier():
        return UserOperator(value, load_function(module, name))
    return value


def _from_module(label: str, module: ModuleType, name: str) -> UserOperator:
    return UserOperator(label, getattr(module, name))
