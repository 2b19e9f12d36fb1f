"""Installed libraries, which count by their versions rather than by their files."""

import re
import sysconfig
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from .source import digest_of

# By module. The rest of what ridebench imports only reads, writes or prints.
_DECIDING = {
    **{name: name for name in ("numpy", "numba", "scipy", "highspy", "pulp")},
    **{"pyvrp": "pyvrp", "ortools": "ortools", "vroom": "pyvroom", "commiv": "commiv"},
}
_REQUIREMENT_NAME = re.compile(r"[\w.-]+")
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


def is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def is_standard(path: Path) -> bool:
    """By place and not by name, as a user's `queue.py` comes before Python's."""
    beside = _STANDARD_LIBRARY.with_name("DLLs")
    is_inside = path.is_relative_to(_STANDARD_LIBRARY) or path.is_relative_to(beside)
    return is_inside and not is_installed(path)


class Libraries:
    """Collects `versions`, by the names under which the libraries are installed."""

    def __init__(self) -> None:
        self.versions: dict[str, str] = {}

    def add_for_ridebench(self, module: str) -> None:
        if module in _DECIDING:
            self._add(_DECIDING[module])

    def add_for_user(self, module: str) -> bool:
        """Add the library with all that it requires. False if no installer knows the module."""
        waiting = [_DECIDING[module]] if module in _DECIDING else [*self._owners.get(module, ())]
        is_known = bool(waiting)
        # PuLP uses HiGHS without requiring it.
        waiting += ["highspy"] * (module == "pulp")
        for name in waiting:
            for requirement in self._add(name):
                required = _REQUIREMENT_NAME.match(requirement)
                if required and "extra ==" not in requirement and required[0] not in waiting:
                    waiting.append(required[0])
        return is_known

    @cached_property
    def _owners(self) -> Mapping[str, list[str]]:
        from importlib import metadata

        return metadata.packages_distributions()

    def _add(self, name: str) -> list[str]:
        """Returns what the library requires."""
        from importlib import metadata

        with suppress(metadata.PackageNotFoundError):
            library = metadata.distribution(name)
            version = library.version
            # Installed from a folder or a repository, it can change under one version.
            if library.read_text("direct_url.json"):
                version += f" ({digest_of(library.read_text('RECORD') or '')})"
            self.versions[re.sub(r"[-_.]+", "-", name).lower()] = version
            return library.requires or []
        return []
