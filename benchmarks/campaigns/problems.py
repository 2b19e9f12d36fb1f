"""From the ways to name instances to the instances."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from inspect import signature
from itertools import product
from typing import Any

from ...instances import InputError, Instance, catalog, generate, read
from ...instances import validation as valid
from ...instances.fingerprint import fingerprint
from ...instances.json_documents import members
from .campaign import Problem
from .settings import path

_NAMED_BY_GENERATOR = ("kind", "requests", "vehicles", "seed")


def load_instances(source: object) -> list[Instance]:
    """One entry of a campaign's instances; docs/compare.md lists the forms."""
    if isinstance(source, Instance):
        return [source]
    if isinstance(source, Mapping):
        if "generate" in source:
            arguments = members(source, ["generate"], [])["generate"]
            return valid.checked("generate", arguments, _generated)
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


def combinations(choices: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Every way to take one value for each key; a value that is no list is its key's only one."""
    lists = {
        key: value if isinstance(value, list | tuple | range) else [value]
        for key, value in choices.items()
    }
    for key, values in lists.items():
        if not values:
            raise InputError("expected at least one value, found none", key)
    for values in product(*lists.values()):
        yield dict(zip(lists, values, strict=True))


def _expand(pattern: str) -> list[str]:
    """The files that a pattern matches or, failing those, the public instances."""
    if os.path.lexists(pattern) or glob.escape(pattern) == pattern:
        return [pattern]
    files = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 (the pattern may be absolute)
    names = [file.name for file in catalog.public_files() if fnmatchcase(file.name, pattern)]
    if not files and not names:
        raise InputError("no file or public instance matches this pattern", file=pattern)
    return files or names


def _named_in_folder(source: Mapping[str, Any]) -> Iterator[Any]:
    given = members(source, ["folder", "names"], ["generate"])
    folder = valid.checked("folder", given["folder"], path)
    files = catalog.resolve(folder)
    for name in valid.checked("names", given["names"], valid.list_of(valid.identifier)):
        matches = [file for file in files if fnmatchcase(path(file).stem, name)]
        if not matches:
            raise InputError(f"{folder} holds no instance {name!r}", "names")
        yield from matches


def _generated(value: object) -> list[Instance]:
    choices = members(value, [], [*signature(generate).parameters, "seeds"])
    if "seeds" in choices:
        if "seed" in choices:
            raise InputError("give either a count as seeds or the values as seed", "seeds")
        choices["seed"] = range(valid.checked("seeds", choices.pop("seeds"), valid.count))
    instances = []
    for arguments in combinations(choices):
        instance = generate(**arguments)
        extras = [f"{k}={v}" for k, v in arguments.items() if k not in _NAMED_BY_GENERATOR]
        instances.append(replace(instance, name="-".join([instance.name, *extras])))
    return instances
