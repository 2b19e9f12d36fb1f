"""What the harness needs of a solver's code, and the solvers that come with ridebench."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol

from ...instances import Instance
from ...instances.support import validation as valid
from ...models import Result
from .provenance import Code, code_of_module


class Engine(Protocol):
    """The code behind a name."""

    @property
    def takes(self) -> Collection[str]:
        """Those of ``seed``, ``iterations``, ``threads`` and ``start`` that make a difference."""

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
    "ga": BuiltIn("...heuristics.ga", "solve_ga", ("seed", "iterations", "start")),
    "milp": BuiltIn("...models.milp", "solve_milp", ("threads", "start")),
    "exact": BuiltIn("..seeded_exact", "solve_exact", ("threads", "start")),
    "pyvrp": BuiltIn("..peers.pyvrp", "solve", ("seed",), "pyvrp"),
    "ortools": BuiltIn("..peers.ortools", "solve", (), "ortools"),
    "vroom": BuiltIn("..peers.vroom", "solve", ("threads",), "pyvroom"),
    "commiv": BuiltIn("..peers.commiv", "solve", ("seed",), "commiv"),
}
