"""Where a module comes from and what it imports, found without running a user's code."""

import ast
import hashlib
import inspect
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from importlib.machinery import ModuleSpec, all_suffixes
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

IMPORTING_CALLS = ("import_module", "__import__")
_PEERS = "ridebench.benchmarks.peers"
_MAIN_GUARDS = ("__name__ == '__main__'", "'__main__' == __name__")
# By module. The rest of what ridebench imports only reads, writes or prints.
_DECIDING = {
    **{name: name for name in ("numpy", "numba", "scipy", "highspy", "pulp")},
    **{"pyvrp": "pyvrp", "ortools": "ortools", "vroom": "pyvroom", "commiv": "commiv"},
}
_REQUIREMENT_NAME = re.compile(r"[\w.-]+")
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
# By module: its file and that file's digest.
Loaded = dict[str, list[str]]


class Module(NamedTuple):
    """A namespace package has no file, and a plain module no folders."""

    name: str
    file: Path | None
    folders: tuple[Path, ...] = ()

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


class Import(NamedTuple):
    """``from module import name``; without a name, the whole module."""

    module: str
    name: str | None = None


class Source(NamedTuple):
    """`bound` has the import behind each name that a ``from`` statement brings in."""

    digest: str
    imports: list[Import]
    bound: dict[str, Import]
    computes_imports: bool = False


def digest_of(content: str | bytes) -> str:
    content = content.encode(errors="surrogatepass") if isinstance(content, str) else content
    return hashlib.sha256(content).hexdigest()[:12]


def read_source(file: Path, package: str = "") -> Source:
    """Leaves out the block under a ``__main__`` guard, which an import does not run."""
    try:
        content = file.read_bytes()
    except OSError:
        return Source("unreadable", [], {})
    if file.suffix != ".py":
        return Source(digest_of(content), [], {})
    return _parse(content, package)


def imports_from(module: str, names: Iterable[str], package: str) -> list[Import]:
    """The imports of a ``from`` statement in `package`; `module` may begin with dots."""
    try:
        module = resolve_name(module, package)
    except ImportError:
        return []
    return [Import(module, name) for name in names]


@lru_cache(1024)
def _parse(content: bytes, package: str) -> Source:
    try:
        statements = ast.parse(content).body
    except (SyntaxError, ValueError, RecursionError):
        return Source(digest_of(content), [], {})
    lines = content.splitlines()
    for guard in reversed([*filter(_is_main_guard, statements)]):
        del lines[guard.lineno - 1 : guard.end_lineno]
        statements.remove(guard)
    imports: list[Import] = []
    bound: dict[str, Import] = {}
    for node in (node for statement in statements for node in ast.walk(statement)):
        if isinstance(node, ast.Import):
            imports += [Import(alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            found = imports_from(module, [alias.name for alias in node.names], package)
            imports += found
            bound |= {a.asname or a.name: each for a, each in zip(node.names, found, strict=False)}
        elif isinstance(node, ast.Call):
            imports += _imported_by(node, package)
    text = b"\n".join(lines).rstrip()
    computes_imports = any(call.encode() in text for call in IMPORTING_CALLS)
    return Source(digest_of(text), imports, bound, computes_imports)


def _is_main_guard(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and not node.orelse and ast.unparse(node.test) in _MAIN_GUARDS


def _imported_by(call: ast.Call, package: str) -> Iterator[Import]:
    importers = ("load",) if package == _PEERS else IMPORTING_CALLS
    match call:
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name), [ast.Constant(str(module)), *_]):
            if name in importers and all(map(str.isidentifier, module.split("."))):
                yield Import(module)


def is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def is_standard(path: Path) -> bool:
    """By place and not by name, as a user's `queue.py` comes before Python's."""
    beside = _STANDARD_LIBRARY.with_name("DLLs")
    is_inside = path.is_relative_to(_STANDARD_LIBRARY) or path.is_relative_to(beside)
    return is_inside and not is_installed(path)


class Libraries:
    """Installed libraries count by their `versions`, under the names that installers know."""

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


def loaded_modules() -> Loaded:
    """The user's modules that this process has in fact loaded.

    Reading source cannot foresee an import by a computed name, nor an edit while a campaign runs.
    """
    entries = {name: _file_and_digest(name) for name in list(sys.modules)}
    return {name: entry for name, entry in entries.items() if entry}


def edited_files(loaded: Loaded) -> list[str]:
    return [file for file, digest in loaded.values() if read_source(Path(file)).digest != digest]


@cache
def _file_and_digest(name: str) -> list[str]:
    """Cached, as a module stays what its file was when it was loaded."""
    # Any other way to the attribute would wake a lazy module.
    file = inspect.getattr_static(sys.modules.get(name), "__file__", None)
    if not isinstance(file, str) or is_ours(name):
        return []
    path = Path(file).absolute()
    if is_installed(path) or is_standard(path) or not path.is_file():
        return []
    return [str(path), read_source(path).digest]
