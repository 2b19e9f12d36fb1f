"""The solver registry: from a name such as ``ga:fitness=length`` to something that solves."""

import inspect
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, Protocol

from ...instances import InputError, Instance
from ...instances.errors import in_file, suggestion
from ...instances.features import UnsupportedError
from ...instances.support import validation as valid
from ...models import Result, Solution, Variant
from ...models.runtime.run import ProgressCallback
from ...models.runtime.variant import PARTS
from .provenance import Code, code_of_function, code_of_module
from .user_code import UserFunction, UserOperator, as_operator, load_function

# What may follow any solver's name, beside its own parameters.
SETTINGS: dict[str, Callable[[Any], Any]] = {
    "time_limit": valid.non_negative,
    "iterations": valid.whole,
    "threads": valid.count,
}


class Engine(Protocol):
    """The code behind a name."""

    @property
    def takes(self) -> Collection[str]:
        """Those of ``seed``, ``iterations``, ``threads``, ``start`` and ``variant`` it can use."""

    def has_parameter(self, name: str) -> bool: ...

    def resolve(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Check the parameters and add the defaults."""

    def version(self) -> str:
        """As the report shows it."""

    def code(self) -> Code:
        """All that stands behind it, so that stored runs are not taken for new ones."""

    def warm_up(self) -> None: ...

    def solve(self, instance: Instance, **arguments: Any) -> Result: ...


@dataclass(frozen=True)
class BuiltIn:
    module: str
    function: str
    takes: tuple[str, ...]
    library: str = "ridebench"

    def _load(self) -> Any:
        return import_module(self.module, __package__)

    def has_parameter(self, name: str) -> bool:
        return name in self.resolve({})

    def resolve(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return dict(vars(valid.parameters(self._load().Parameters, parameters)))

    def version(self) -> str:
        from importlib import metadata

        try:
            return f"{self.library} {metadata.version(self.library)}"
        except metadata.PackageNotFoundError:
            # A peer that is missing says how to install it.
            self.warm_up()
            return self.library

    def code(self) -> Code:
        return code_of_module(self._load().__name__)

    def warm_up(self) -> None:
        self._load().warm_up()

    def solve(self, instance: Instance, **arguments: Any) -> Result:
        return getattr(self._load(), self.function)(instance, **arguments)


BUILT_IN = {
    "hga": BuiltIn("...heuristics.hga", "solve_hga", ("seed", "iterations", "threads", "start")),
    "ga": BuiltIn("...heuristics.ga", "solve_ga", ("seed", "iterations", "start", "variant")),
    "milp": BuiltIn("...models.milp", "solve_milp", ("threads", "start", "variant")),
    "exact": BuiltIn("..seeded_exact", "solve_exact", ("threads", "start")),
    "pyvrp": BuiltIn("..peers.pyvrp", "solve", ("seed",), "pyvrp"),
    "ortools": BuiltIn("..peers.ortools", "solve", (), "ortools"),
    "vroom": BuiltIn("..peers.vroom", "solve", ("threads",), "pyvroom"),
    "commiv": BuiltIn("..peers.commiv", "solve", ("seed",), "commiv"),
}
# They play the instance live. The last takes a user's function as its parameter `policy`.
POLICIES = {
    "insertion": BuiltIn("..live.entrants", "insertion", ()),
    "replan": BuiltIn("..live.entrants", "replan", ("seed", "iterations")),
    "lookahead": BuiltIn("..live.entrants", "solve", ("seed", "iterations")),
    "live": BuiltIn("..live.entrants", "solve", ("seed", "iterations")),
}


@dataclass(frozen=True)
class Solver:
    """A solver with the options that followed its name: its parameters, and `SETTINGS`.

    It solves the `variant` if there is one, or declines to.
    """

    name: str
    engine: Engine = field(repr=False)
    options: Mapping[str, Any] = field(default_factory=dict)
    variant: Variant | None = None

    @property
    def label(self) -> str:
        options = ",".join(f"{key}={_spelled(value)}" for key, value in self.options.items())
        return f"{self.name}:{options}" if options else self.name

    @property
    def is_policy(self) -> bool:
        return self.name in POLICIES and self.engine == POLICIES[self.name]

    @property
    def parameters(self) -> dict[str, Any]:
        given = {key: value for key, value in self.options.items() if key not in SETTINGS}
        return given | {key: each.function for key, each in self._operators.items()}

    @property
    def users_functions(self) -> list[Callable[..., Any]]:
        """The solver itself if it is a user's, or else the operators that it was given."""
        if isinstance(self.engine, UserFunction):
            return [self.engine.function]
        return [each.function for each in self._operators.values()]

    @property
    def users_code(self) -> list[Callable[..., Any]]:
        """Those functions, and the variant's."""
        parts = (getattr(self.variant, part, None) for part in PARTS)
        return [*self.users_functions, *filter(None, parts)]

    @property
    def _operators(self) -> dict[str, UserOperator]:
        return {key: each for key, each in self.options.items() if isinstance(each, UserOperator)}

    def parameters_on_record(self) -> dict[str, Any]:
        """With the defaults, and with names in place of functions, for which `code` vouches."""
        names = {key: f"{each.name}()" for key, each in self._operators.items()}
        return self.engine.resolve(self.parameters) | names

    def code(self) -> Code:
        code = self.engine.code()
        if operators := sorted(self._operators.items()):
            names = "(), ".join(each.name for _, each in operators)
            code |= code_of_function(names, [each.function for _, each in operators])
        if self.is_policy and self.name == "replan":
            code |= find_solver(self.parameters.get("solver", "hga")).code()
        if self.variant and self.variant.has_only_rows:
            code |= BUILT_IN["milp"].code()
        return code if self.variant is None else code | _code_of(self.variant)

    def accepts(self, option: str) -> bool:
        if option in SETTINGS:
            return (option == "time_limit" and not self.is_policy) or option in self.engine.takes
        return self.engine.has_parameter(option)

    def with_options(self, options: Mapping[str, Any]) -> "Solver":
        """This solver with further options, which are checked."""
        with in_file(f"solver {self.name}"):
            if not isinstance(self.engine, UserFunction):
                options = {key: as_operator(value) for key, value in options.items()}
            solver = replace(self, options={**self.options, **options})
            for key in SETTINGS.keys() & options.keys():
                valid.checked(key, options[key], SETTINGS[key])
            self._refuse_unusable(iterations=options.get("iterations"))
            self.engine.resolve(solver.parameters)
        return solver

    def warm_up(self) -> None:
        """Import and compile now, so that neither is timed."""
        self.engine.warm_up()

    def solve(
        self,
        instance: Instance,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        threads: int = 1,
        start: Solution | None = None,
        on_progress: ProgressCallback | None = None,
    ) -> Result:
        """Solve. A setting that followed the solver's name wins over the same argument here."""
        with in_file(f"solver {self.name}"):
            self._refuse_unusable(iterations=iterations, start=start)
        self.refuse_variant()
        offered = {
            "iterations": iterations,
            "seed": valid.checked("seed", seed, valid.seed),
            "threads": valid.checked("threads", threads, valid.count),
            "start": start,
            "variant": self.variant,
            **self.options,
        }
        result = self.engine.solve(
            instance,
            time_limit=self.options.get("time_limit", time_limit),
            on_progress=on_progress,
            **{key: offered[key] for key in self.engine.takes} | self.parameters,
        )
        return replace(result, solver=self.label)

    def refuse_variant(self) -> None:
        if self.variant and ("variant" not in self.engine.takes or "variant" in self.options):
            is_users = isinstance(self.engine, UserFunction)
            advice = "give it an argument `variant`" if is_users else "milp and ga can"
            raise UnsupportedError(
                f"{self.name} cannot solve the variant {self.variant.label}; {advice}"
            )

    def _refuse_unusable(self, **given: object) -> None:
        for key, value in given.items():
            if value is not None and key not in self.engine.takes:
                raise InputError("this solver does not take it", key)


def variant_on_record(variant: Variant) -> str:
    """Its name and a digest of the user's code in it, which no new release of ridebench changes."""
    own = {k: v for k, v in _code_of(variant).digests.items() if not k.startswith("ridebench/")}
    return f"{variant.label} (code {Code(own).digest})"


def _code_of(variant: Variant) -> Code:
    return code_of_function(f"variant {variant.label}", variant)


def find_solver(spec: str | Callable[..., Any]) -> Solver:
    """The solver for ``NAME[:key=value,...]``, or for a function.

    NAME is built in, ``package.module:function`` or ``path/to/file.py:function``.
    """
    if callable(spec):
        return _from_function(spec)
    name, _, options = valid.checked("solver", spec, valid.identifier).partition(":")
    if name in (known := BUILT_IN | POLICIES):
        return Solver(name, known[name]).with_options(_parse_options(options))
    function, _, options = options.partition(":")
    if not function.isidentifier():
        hint = suggestion(name, known)
        raise InputError(f"unknown solver {name!r}; {hint} (your own: package.module:function)")
    solver = replace(_from_function(load_function(name, function)), name=f"{name}:{function}")
    return solver.with_options(_parse_options(options))


def _from_function(function: Callable[..., Any]) -> Solver:
    """One of ridebench's own keeps its checked parameters, its refusals and its trace."""
    engine = UserFunction(function)
    if not (inspect.isfunction(function) and engine.is_ours):
        return Solver(engine.name, engine)
    peer = BUILT_IN.get(function.__module__.rpartition(".peers.")[2])
    built_in = peer or BuiltIn(function.__module__, function.__name__, engine.takes)
    return Solver(engine.name, built_in)


def _parse_options(text: str) -> dict[str, Any]:
    options = {}
    for entry in text.split(",") if text else ():
        key, _, value = (part.strip() for part in entry.partition("="))
        if not key or not value:
            raise valid.unexpected("solver options such as population=100,mutation=0.1", text)
        if key in options:
            raise InputError(f"the solver option {key!r} is given twice")
        options[key] = parse_value(value)
    return options


def parse_value(word: str) -> Any:
    """A number, true, false or none if the word spells one; otherwise the word."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return {"true": True, "false": False, "none": None}.get(word.lower(), word)


def _spelled(value: object) -> str:
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
