"""A campaign's instances: those that it names, and those that it makes from a recipe."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from fnmatch import fnmatchcase
from inspect import signature
from typing import Any

from ... import instances
from ...instances import InputError, Instance, read
from ...instances.datasets import catalog
from ...instances.datasets.catalog import TRIPS
from ...instances.formats.json_documents import members
from ...instances.formats.json_format import fingerprint
from ...instances.support import validation as valid
from ...instances.trips.options import Options
from .campaign import Problem, combinations, path

_FLAGS = {"from": "since", "to": "until"}


def load_instances(source: object) -> list[Instance]:
    """One entry of a campaign's instances; docs/compare.md lists the forms."""
    if isinstance(source, Instance):
        return [source]
    if isinstance(source, Mapping):
        for key, make in _RECIPES.items():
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
    given = members(source, ["folder", "names"], list(_RECIPES))
    folder = valid.checked("folder", given["folder"], path)
    files = catalog.resolve(folder)
    for name in valid.checked("names", given["names"], valid.list_of(valid.identifier)):
        matches = [file for file in files if fnmatchcase(path(file).stem, name)]
        if not matches:
            raise InputError(f"{folder} holds no instance {name!r}", "names")
        yield from matches


def _generated(value: object) -> list[Instance]:
    choices = _with_seeds(value, *signature(instances.generate).parameters)
    extras = [key for key in choices if key not in ("kind", "requests", "vehicles", "seed")]
    made = []
    for arguments in combinations(choices):
        instance = instances.generate(**arguments)
        made.append(_named(instance, instance.name, {key: arguments[key] for key in extras}))
    return made


def _imported(value: object) -> list[Instance]:
    choices = _with_seeds(value, "trips", *_FLAGS, *(option.name for option in fields(Options)))
    for flag, option in _FLAGS.items():
        if flag in choices and option in choices:
            raise InputError(f"means the same as {option}; give one of them", flag)
    extras = [
        key
        for key, values in choices.items()
        if isinstance(values, list | tuple | range) and len(values) > 1
        if key not in ("trips", "name", "sample", "vehicles", "seed", "straight")
    ]
    made = []
    for given in combinations(choices):
        options = {_FLAGS.get(key, key): each for key, each in given.items()}
        trips = valid.checked("trips", options.pop("trips", TRIPS), path)
        try:
            instance = instances.import_trips(trips, **options).instance
        except InputError as error:
            # Folded into the message, or the campaign file's name would replace the table's.
            raise InputError(str(error)) from None
        sizes = f"{len(instance.requests)}-{len(instance.vehicles)}"
        twin = "-straight" if options.get("straight") else ""
        way = twin if instance.travel.streets is None else "-streets"
        stem = f"{instance.name}{way}-{sizes}-{options.get('seed', 0)}"
        made.append(_named(instance, stem, {key: given[key] for key in extras}))
    return made


def _with_seeds(value: object, *keys: str) -> dict[str, Any]:
    choices = members(value, [], [*keys, "seeds"])
    if "seeds" in choices:
        if "seed" in choices:
            raise InputError("give either a count as seeds or the values as seed", "seeds")
        choices["seed"] = range(valid.checked("seeds", choices.pop("seeds"), valid.count))
    return choices


def _named(instance: Instance, stem: str, extras: Mapping[str, Any]) -> Instance:
    return replace(instance, name="-".join([stem, *(f"{k}={v}" for k, v in extras.items())]))


_RECIPES = {"generate": _generated, "import": _imported}
