"""What a file of Python holds and imports, found without running it."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

IMPORTING_CALLS = ("import_module", "__import__")
_PEERS = "ridebench.benchmarks.peers"
_MAIN_GUARDS = ("__name__ == '__main__'", "'__main__' == __name__")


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
