"""From a module's name to its file, without importing any of a user's code."""

import sys
from importlib.machinery import ModuleSpec, all_suffixes
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Module(NamedTuple):
    """A namespace package has no file, and a plain module no folders.

    A path that ridebench keeps for old programs has neither, but `homes`.
    """

    name: str
    file: Path | None
    folders: tuple[Path, ...] = ()
    homes: tuple[str, ...] = ()

    @property
    def package(self) -> str:
        return self.name if self.folders else self.name.rpartition(".")[0]

    @property
    def label(self) -> str:
        """Its file's path from where it is imported, which is the same on every machine."""
        assert self.file is not None
        return "/".join(filter(None, [*self.package.split("."), self.file.name]))


def is_ours(name: str) -> bool:
    return name.partition(".")[0] == "ridebench"


def find_module(name: str) -> Module | None:
    parent, _, last = name.rpartition(".")
    if parent and not is_ours(name) and name not in sys.modules:
        # `find_spec` would import the parent.
        package = find_module(parent)
        return package and _find_in(package.folders, name, last)
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    return None if spec is None else _from_spec(name, spec)


def _from_spec(name: str, spec: ModuleSpec) -> Module:
    if is_ours(name) and spec.loader_state:
        return Module(name, None, homes=tuple(spec.loader_state))
    file = Path(spec.origin) if spec.origin and spec.has_location else None
    return Module(name, file, tuple(map(Path, spec.submodule_search_locations or ())))


def _find_in(folders: tuple[Path, ...], name: str, last: str) -> Module | None:
    for folder in folders:
        if (file := folder / last / "__init__.py").is_file():
            return Module(name, file, (file.parent,))
        for suffix in all_suffixes():
            if (file := folder / f"{last}{suffix}").is_file():
                return Module(name, file)
    parts = tuple(folder / last for folder in folders if (folder / last).is_dir())
    return Module(name, None, parts) if parts else None
