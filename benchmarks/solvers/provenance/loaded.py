"""The user's modules that a worker has in fact loaded.

Reading source cannot foresee an import by a computed name, nor an edit while a campaign runs.
"""

import inspect
import sys
from functools import cache
from pathlib import Path

from .libraries import is_installed, is_standard
from .modules import is_ours
from .source import read_source

# By module: its file and that file's digest.
Loaded = dict[str, list[str]]


def loaded_modules() -> Loaded:
    entries = {name: _entry(name) for name in list(sys.modules)}
    return {name: entry for name, entry in entries.items() if entry}


def edited_files(loaded: Loaded) -> list[str]:
    return [file for file, digest in loaded.values() if read_source(Path(file)).digest != digest]


@cache
def _entry(name: str) -> list[str]:
    """Cached, as a module stays what its file was when it was loaded."""
    # Any other way to the attribute would wake a lazy module.
    file = inspect.getattr_static(sys.modules.get(name), "__file__", None)
    if not isinstance(file, str) or is_ours(name):
        return []
    path = Path(file).absolute()
    if is_installed(path) or is_standard(path) or not path.is_file():
        return []
    return [str(path), read_source(path).digest]
