"""From the ways to name instances to the instances."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from ...instances import InputError, Instance, read
from ...instances.datasets import catalog
from ...instances.formats.json_documents import members
from ...instances.formats.json_format import fingerprint
from ...instances.support import validation as valid
from .campaign import Problem
from .recipes import RECIPES
from .settings import path


def load_instances(source: object) -> list[Instance]:
    """One entry of a campaign's instances; docs/compare.md lists the forms."""
    if isinstance(source, Instance):
        return [source]
    if isinstance(source, Mapping):
        for key, make in RECIPES.items():
            if key in source:
                return valid.checked(key, members(source, [key], [])[key], make)
        return [read(file) for file in _named_in_folder(source)]
    if not isinstance(source, str | os.PathLike):
        raise valid.unexpected("an instance, a path or a name", source)
    return [read(file) for match in _expand(os.fspath(source)) for file in catalog.resolve(match)]


def name_problems(instances: Iterable[Instance]) -> list[Problem]:
    """Drop repeats, and add some of the hash to a name that different instances share."""
    distinct = {(instance.name, fingerprint(instance)): instance for instance in instances}
    if not distinct:
        raise InputError("expected at least one instance, found none", "instances")
    uses = Counter(name for name, _ in distinct)
    return [
        Problem(name if uses[name] == 1 else f"{name}-{digest[:6]}", instance, digest)
        for (name, digest), instance in distinct.items()
    ]


def _expand(pattern: str) -> list[str]:
    """The files that a pattern matches or, failing those, the named instances."""
    if os.path.lexists(pattern) or glob.escape(pattern) == pattern:
        return [pattern]
    files = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 (the pattern may be absolute)
    names = [name for name in catalog.instance_names() if fnmatchcase(name, pattern)]
    if not files and not names:
        raise InputError("no file or named instance matches this pattern", file=pattern)
    return files or names


def _named_in_folder(source: Mapping[str, Any]) -> Iterator[Any]:
    given = members(source, ["folder", "names"], list(RECIPES))
    folder = valid.checked("folder", given["folder"], path)
    files = catalog.resolve(folder)
    for name in valid.checked("names", given["names"], valid.list_of(valid.identifier)):
        matches = [file for file in files if fnmatchcase(path(file).stem, name)]
        if not matches:
            raise InputError(f"{folder} holds no instance {name!r}", "names")
        yield from matches
