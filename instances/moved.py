"""Released module paths that still import, although their files are now in other folders."""

import sys
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def keep_old_paths(package: str, **homes: str) -> None:
    """Let `package.old` be imported. Each value names, apart by spaces, where its names are now."""
    sys.meta_path.insert(0, _OldPaths(package, homes))


@dataclass
class _OldPaths(MetaPathFinder, Loader):
    package: str
    homes: dict[str, str]

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        old, dot, inner = name.removeprefix(f"{self.package}.").partition(".")
        if not name.startswith(f"{self.package}.") or old not in self.homes:
            return None
        homes = [f"{self.package}.{home}{dot}{inner}" for home in self.homes[old].split()]
        return ModuleSpec(name, self, loader_state=homes, is_package=True)

    def exec_module(self, module: ModuleType) -> None:
        spec: Any = module.__spec__
        for home in spec.loader_state:
            for name, value in vars(import_module(home)).items():
                if not name.startswith("__") or name in ("__all__", "__doc__"):
                    setattr(module, name, value)
