"""The code behind a solver, so that a stored run is not taken for one of today's code."""

import dis
import inspect
import json
import random
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from enum import Enum
from functools import cached_property, partial
from importlib import invalidate_caches
from pathlib import PurePath
from pkgutil import iter_modules
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from .sources import (
    IMPORTING_CALLS,
    Import,
    Libraries,
    Module,
    digest_of,
    find_module,
    imports_from,
    is_installed,
    is_ours,
    is_standard,
    read_source,
)

_BENCHMARKS = "ridebench.benchmarks"
# These plan, store and report runs, and have no say in their outcome.
_BYSTANDERS = (
    *(f"{_BENCHMARKS}.{name}." for name in ("campaigns", "running", "comparison")),
    *(f"{_BENCHMARKS}.{name}." for name in ("statistics", "reporting", "plan_plots")),
    *(f"{_BENCHMARKS}.solvers.{name}." for name in ("provenance", "sources")),
    *("ridebench.instances.trips.", "ridebench.cli."),
)
# These reach any solver by its name.
_HUBS = ("ridebench", f"{_BENCHMARKS}.solvers.registry")
_ANY_SOLVER = (
    *("ridebench.models", "ridebench.heuristics", f"{_BENCHMARKS}.seeded_exact"),
    *(f"{_BENCHMARKS}.peers.{peer}" for peer in ("pyvrp", "ortools", "vroom", "commiv")),
)
_NAMED_CHANGES = 4
# Seeded anew in every process, and reached through `from random import choice`.
_HIDDEN_GENERATORS = [getattr(module.random, "__self__", None) for module in (random, np.random)]
# What Python and its libraries keep in a class for themselves.
_BOOKKEEPING = ("__", "_abc_")


@dataclass
class Code:
    """All that stands behind a solver.

    Attributes
    ----------
    digests
        Of each file, and of each function and value from a script.
    versions
        Of Python and the installed libraries.
    modules
        The digests of the files again, by their modules' names.
    computes_imports
        Whether a user's code imports by names that are only known once it runs.
    """

    digests: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    modules: dict[str, str] = field(default_factory=dict)
    computes_imports: bool = False

    @property
    def record(self) -> dict[str, dict[str, str]]:
        return {"digests": self.digests, "versions": self.versions}

    @property
    def digest(self) -> str:
        return digest_of(json.dumps(self.record, sort_keys=True))

    def __or__(self, other: "Code") -> "Code":
        return Code(
            self.digests | other.digests,
            self.versions | other.versions,
            self.modules | other.modules,
            self.computes_imports or other.computes_imports,
        )

    def changes_since(self, record: dict[str, dict[str, str]]) -> list[str]:
        """In words, the user's code first. What an edit adds or drops goes without saying."""
        digests, versions = record["digests"], record["versions"]
        names = sorted(
            digests | self.digests, key=lambda name: (name.startswith("ridebench/"), name)
        )
        differing = [name for name in names if digests.get(name) != self.digests.get(name)]
        edited = [name for name in differing if name in digests and name in self.digests]
        changes = [
            f"{name} went from {versions.get(name, 'none')} to {self.versions.get(name, 'none')}"
            for name in sorted(versions | self.versions)
            if versions.get(name) != self.versions.get(name)
            and (not differing or (name in versions and name in self.versions))
        ]
        if named := edited or differing:
            more = f" and {len(named) - _NAMED_CHANGES} more" * (len(named) > _NAMED_CHANGES)
            changes.insert(0, f"{', '.join(named[:_NAMED_CHANGES])}{more} changed")
        return changes


def code_of_module(name: str) -> Code:
    return _Walk(Code()).through([Import(name)])


def code_of_function(name: str, function: Any, prepare: Any = None) -> Code:
    """For a user's function, and the one that warms it up."""
    values = _Values()
    values.add(f"{name}()", (function, prepare))
    code = Code(values.digests, computes_imports=values.computes_imports)
    return _Walk(code).through([*values.imports, Import(f"{__package__}.user_code")])


class _Walk:
    """Follows imports to every file and library that can change a run."""

    def __init__(self, code: Code) -> None:
        self._code, self._libraries = code, Libraries()
        self._owned: dict[str, bool] = {}

    def through(self, imports: Iterable[Import]) -> Code:
        # A notebook may have written a new file since Python last looked.
        invalidate_caches()
        waiting = [*dict.fromkeys(imports)]
        seen = set(waiting)
        for each in waiting:
            follow = self._follow_ours if is_ours(each.module) else self._follow_users
            for found in follow(each):
                if found not in seen:
                    seen.add(found)
                    waiting.append(found)
        self._code.versions = {
            "Python": "{}.{}".format(*sys.version_info),
            **self._libraries.versions,
        }
        return self._code

    def _follow_ours(self, wanted: Import) -> Iterator[Import]:
        """Only to where a name is defined, so that an edit to `milp` leaves the runs of `ga`."""
        if wanted.module in _HUBS and wanted.name is None:
            yield from map(Import, _ANY_SOLVER)
        if wanted.module == "ridebench" and wanted.name:
            yield Import(f"ridebench.{wanted.name}")
        dotted = f"{wanted.module}."
        if dotted.startswith(_BYSTANDERS) or (module := find_module(wanted.module)) is None:
            return
        if module.file is None:
            return
        if wanted.name is None:
            for found in self._read(module):
                if is_ours(found.module):
                    yield found
                else:
                    self._libraries.add_for_ridebench(found.module.partition(".")[0])
        elif not module.folders:
            yield Import(module.name)
        elif find_module(dotted + wanted.name):
            yield Import(dotted + wanted.name)
        else:
            bound = read_source(module.file, module.package).bound
            yield bound.get(wanted.name, Import(module.name))

    def _follow_users(self, wanted: Import) -> Iterator[Import]:
        """To all that an import runs, as any of it may have side effects."""
        if wanted.name is not None:
            yield Import(wanted.module)
            yield Import(f"{wanted.module}.{wanted.name}")
            return
        top = wanted.module.partition(".")[0]
        if top == "__main__" or not self._is_users(top):
            return
        if "." in wanted.module:
            yield Import(wanted.module.rpartition(".")[0])
        if wanted.module.endswith(".*"):
            yield from _submodules(wanted.module.removesuffix(".*"))
        elif (module := find_module(wanted.module)) and module.file:
            yield from self._read(module)

    def _is_users(self, top: str) -> bool:
        """A library is noted on the way."""
        if top not in self._owned:
            module = find_module(top)
            places = [*filter(None, [module.file, *module.folders])] if module else []
            self._owned[top] = not all(map(is_standard, places)) and not (
                all(map(is_installed, places)) and self._libraries.add_for_user(top)
            )
        return self._owned[top]

    def _read(self, module: Module) -> list[Import]:
        assert module.file is not None
        source = read_source(module.file, module.package)
        self._code.digests[module.label] = self._code.modules[module.name] = source.digest
        self._code.computes_imports |= source.computes_imports and not is_ours(module.name)
        return source.imports


def _submodules(package: str) -> list[Import]:
    """A star imports those that `__all__` names, which only running it would tell."""
    module = find_module(package)
    found = iter_modules(map(str, module.folders)) if module else ()
    return [Import(f"{package}.{each.name}") for each in found]


class _Values:
    """Collects a digest for each named value, and the modules that the values lead to.

    A function counts as a worker gets it: by name if it can be imported, and otherwise, as from a
    script or a notebook, with the functions, classes and data that it uses.
    """

    def __init__(self) -> None:
        self.digests: dict[str, str] = {}
        self._imports: list[Import] = []
        self._modules: list[str] = []
        self._names_in_code: set[str] = set()
        self._globals: set[tuple[str, int]] = set()
        # By id. The values are kept, or a later one could get the same id.
        self._known: dict[int, tuple[Any, str]] = {}

    def add(self, name: str, value: Any) -> None:
        try:
            self.digests[name] = digest_of(self._describe(value))
        except RecursionError:
            # Such as a long chain of objects. Its pickle errs only towards a needless run.
            self.digests[name] = _digest_of_pickle(value)

    @property
    def imports(self) -> list[Import]:
        """After ``import a.b``, a function knows only `a`, and `b` as a name in its code."""
        submodules = [
            Import(name)
            for package in self._modules
            for name in list(sys.modules)
            if name.startswith(f"{package}.")
            and self._names_in_code.issuperset(name.removeprefix(f"{package}.").split("."))
        ]
        return [*self._imports, *map(Import, self._modules), *submodules]

    @property
    def computes_imports(self) -> bool:
        return not self._names_in_code.isdisjoint(IMPORTING_CALLS)

    def _describe(self, value: Any) -> str:
        if value is None or type(value) in (bool, int, float, str, bytes):
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, "circle"
            parts = [type(value).__name__, *map(self._describe, self._parts(value))]
            self._known[id(value)] = value, digest_of("\n".join(parts))
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Any:
        if type(value) in (list, tuple):
            return value
        if type(value) in (dict, MappingProxyType):
            return value.items()
        if isinstance(value, set | frozenset):
            return sorted(map(self._describe, value))
        if isinstance(value, ModuleType):
            self._modules.append(value.__name__)
            return [value.__name__]
        if is_importable(value):
            self._imports.append(Import(value.__module__))
            return [value.__qualname__]
        if isinstance(value, FunctionType):
            self._follow_names(value.__code__, value.__globals__)
            enclosed = [_content(cell) for cell in value.__closure__ or ()]
            return [value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, vars(value)]
        return _contents(value)

    def _follow_names(self, code: CodeType, scope: dict[str, Any]) -> None:
        self._names_in_code.update(code.co_names)
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in scope:
                self._add_global(step.argval, scope[step.argval])
            elif step.opname == "IMPORT_NAME":
                module, names = "." * steps[at - 2].argval + step.argval, steps[at - 1].argval
                package = scope.get("__package__") or ""
                self._imports += imports_from(module, names, package) if names else [Import(module)]
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._follow_names(constant, scope)

    def _add_global(self, name: str, value: Any) -> None:
        """Functions from two scopes may mean different values by one name."""
        if (name, id(value)) not in self._globals:
            self._globals.add((name, id(value)))
            while name in self.digests:
                name += "'"
            self.digests[name] = ""
            self.add(name, value)


def _digest_of_pickle(value: Any) -> str:
    import cloudpickle

    try:
        return digest_of(cloudpickle.dumps(value))
    except Exception:
        # Sending it to a worker will fail too, and say so.
        return ""


def is_importable(value: Any) -> bool:
    if not callable(value) or not isinstance(name := getattr(value, "__qualname__", None), str):
        return False
    module = getattr(value, "__module__", None)
    found: Any = sys.modules.get(module) if module and module != "__main__" else None
    if getattr(found, "__spec__", None) is None:
        return False
    for part in name.split("."):
        found = getattr(found, part, None)
    return found is value


def _content(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _contents(value: Any) -> list[Any]:
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, PurePath):
        return [str(value)]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if isinstance(value, type):
        own = [
            (name, member)
            for name, member in vars(value).items()
            if not name.startswith(_BOOKKEEPING) or inspect.isfunction(member)
        ]
        return [value.__name__, value.__bases__, own]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, Enum):
        return [type(value), value.name, value.value]
    if is_dataclass(value):
        return [type(value), [getattr(value, field.name, None) for field in fields(value)]]
    if isinstance(value, np.ndarray | np.generic):
        content = value.tolist() if value.dtype.hasobject else digest_of(value.tobytes())
        return [str(value.dtype), value.shape, content]
    if any(value is generator for generator in _HIDDEN_GENERATORS):
        return []
    if callable(value) and hasattr(value, "__wrapped__"):
        return [type(value), value.__wrapped__]
    return _pickled_state(value)


def _pickled_state(value: Any) -> list[Any]:
    try:
        state = value.__reduce_ex__(4)
    except Exception:
        # Such as an open file. If the function needs it, sending it to a worker will say so.
        return []
    if isinstance(state, str):
        return [state]
    return [list(part) if isinstance(part, Iterator) else part for part in state]
