"""Compiled kernels on disk. Whatever goes wrong there costs no more than a compilation.

numba's own cache stamps a function with its file only, so an edit to a callee in another file
would go unnoticed. Here each module has a folder named after a hash of its source and of all that
it imports by relative name.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import llvmlite
import numba
from platformdirs import user_cache_path

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# A process that holds a claim for longer has probably been suspended.
_PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Entry:
    """A file that begins with a checksum, so that a damaged or half-written one is never run."""

    file: Path

    def read(self) -> bytes | None:
        try:
            stored = self.file.read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return content if checksum == self._checksum(content) else None

    def write(self, content: bytes) -> None:
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            self.file.unlink(missing_ok=True)
            self.file.write_bytes(self._checksum(content) + content)
        except OSError:
            # On a full disk, the room may be needed for the plan.
            with suppress(OSError):
                self.file.unlink()
            raise

    @contextmanager
    def claimed(self, seconds: float = _PATIENCE_SECONDS) -> Iterator[bool]:
        """Keep other processes from compiling the same. False if one still is, after the wait.

        The system lifts a claim when its process dies.
        """
        from filelock import FileLock, Timeout

        with ExitStack() as held:
            is_free = True
            try:
                held.enter_context(FileLock(self.file.with_suffix(".lock"), timeout=seconds))
            except Timeout:
                is_free = False
            except (OSError, NotImplementedError):
                pass
            yield is_free

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self.file.name.encode() + content).digest()


def root() -> Path:
    named = os.environ.get("NUMBA_CACHE_DIR")
    return Path(named or user_cache_path("ridebench") / "kernels").absolute()


def is_writable() -> bool:
    try:
        root().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root()).close()
    except OSError:
        return False
    return True


@cache
def folder_for(source: Path) -> Path:
    tools = (numba.__version__, llvmlite.__version__, sys.implementation.cache_tag)
    digest = hashlib.sha256(f"{tools} {numba.config.BOUNDSCHECK} {numba.config.OPT}".encode())
    for path in sources_behind(source):
        digest.update(_read_module(path)[0])
    return root() / f"{source.stem}-{digest.hexdigest()[:16]}"


def sources_behind(source: Path) -> list[Path]:
    reached = [source]
    for path in reached:
        reached += [module for module in _read_module(path)[1] if module not in reached]
    return reached


@cache
def _read_module(path: Path) -> tuple[bytes, list[Path]]:
    """A module's source, and the files that it imports."""
    text = path.read_bytes()
    candidates = []
    for dots, dotted_name, names in _RELATIVE_IMPORT.findall(text.decode()):
        target = path.parents[len(dots) - 1].joinpath(*dotted_name.split("."))
        candidates += [target.with_suffix(".py"), target / "__init__.py"]
        candidates += [target / f"{name}.py" for name in re.findall(r"\w+", names)]
    return text, [candidate for candidate in dict.fromkeys(candidates) if candidate.is_file()]
