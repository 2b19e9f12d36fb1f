"""Instances that a campaign makes itself, one for each combination of the options' values."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from inspect import signature
from itertools import product
from typing import Any

from ... import instances
from ...instances import InputError, Instance
from ...instances.datasets.catalog import TRIPS
from ...instances.formats.json_documents import members
from ...instances.support import validation as valid
from ...instances.trips.options import Options
from .settings import path

_FLAGS = {"from": "since", "to": "until"}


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


RECIPES = {"generate": _generated, "import": _imported}
