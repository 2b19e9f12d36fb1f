"""Lists what programs may rely on. To record a release: python -m tests.released.surface"""

import dataclasses
import inspect
import json
from importlib import import_module

import typer

from ridebench.benchmarks.solvers import BUILT_IN
from ridebench.cli import app

# The modules with an `__all__`, and the names that the manual gives beside those.
MODULES = [
    *("instances", "models", "models.exact", "models.milp"),
    *("heuristics", "heuristics.ga", "heuristics.hga"),
    *("benchmarks", "benchmarks.peers", "benchmarks.plan_plots", "benchmarks.seeded_exact"),
]
NAMED = ["cli.main", "benchmarks.solvers.find_solver", "models.exports.export_plan"]


def surface():
    modules = {name: import_module(f"ridebench.{name}") for name in MODULES}
    paths = [f"{name}.{each}" for name, module in modules.items() for each in module.__all__]
    return {
        "names": dict(member for path in (*paths, *NAMED) for member in _members(path)),
        "commands": {
            name: {each.opts[0]: each.required for each in command.params}
            for name, command in typer.main.get_command(app).commands.items()
        },
        "solvers": {name: engine.resolve({}) for name, engine in BUILT_IN.items()},
    }


def _members(path):
    module, _, name = path.rpartition(".")
    value = getattr(import_module(f"ridebench.{module}"), name)
    yield path, _arguments(value)
    if inspect.isclass(value):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        for member in sorted({*vars(value), *(field.name for field in fields)}):
            if not member.startswith("_"):
                yield f"{path}.{member}", _arguments(getattr(value, member, None))


def _arguments(value):
    """Each as "name", "name=default" or, by keyword only, "*name=default"; None if not callable."""
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    stars = {inspect.Parameter.KEYWORD_ONLY: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return [
        stars.get(each.kind, "")
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in parameters
    ]


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in items.items())
        + "\n}"
        for part, items in surface().items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
