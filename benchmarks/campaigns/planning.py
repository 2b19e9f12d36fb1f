"""A campaign from arguments, from a TOML file, or from both."""

import os
import tomllib
from collections.abc import Callable, Mapping
from contextlib import chdir, nullcontext
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from ...instances import InputError, Instance
from ...instances.errors import in_file
from ...instances.formats.json_documents import check_format, members
from ...instances.support import validation as valid
from ...instances.support.files import read_text
from .campaign import Campaign
from .entrants import enter, load_entries
from .problems import load_instances, name_problems
from .settings import Settings

T = TypeVar("T")

FORMAT = 1
DEFAULT_SOLVERS = ("exact", "hga", "ga")

_SETTINGS = [field.name for field in fields(Settings)]


def plan_campaign(instances: Any, **arguments: Any) -> Campaign:
    """Read and check all that a campaign needs. An argument that is not None wins over the file."""
    given = {key: value for key, value in arguments.items() if value is not None}
    sources = valid.checked("instances", instances, _one_or_many)
    files = [Path(source) for source in sources if _is_campaign_file(source)]
    if files and len(sources) > 1:
        raise InputError(
            "a campaign file stands alone: list the instances in it", file=str(files[0])
        )
    if "solvers" in given:
        given["solvers"] = _load_each(given["solvers"], load_entries)
    is_sweep_from_file = bool(files) and "sweep" not in given
    if files:
        given = _read_campaign(files[0]) | given
    else:
        given["instances"] = _load_each(sources, load_instances)
    problems = name_problems(given.pop("instances"))
    entries = (
        given.pop("solvers") if "solvers" in given else _load_each(DEFAULT_SOLVERS, load_entries)
    )
    sweep = valid.checked("sweep", given.pop("sweep", {}), valid.instance_of(dict))
    settings = valid.parameters(Settings, given)
    name = files[0].stem if files else "compare"
    # A sweep may name the files of a user's operators.
    with chdir(files[0].parent) if is_sweep_from_file else nullcontext():
        return Campaign(name, problems, enter(entries, sweep, settings), settings)


def _read_campaign(file: Path) -> dict[str, Any]:
    with in_file(file):
        try:
            document = tomllib.loads(read_text(file))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"broken TOML: {error}") from None
        check_format(document, FORMAT)
        given = members(document, ["instances"], ["format", "solvers", "sweep", *_SETTINGS])
        given.pop("format", None)
        out = Settings(**{key: given[key] for key in _SETTINGS if key in given}).out
    if out is not None:
        given["out"] = file.parent / out
    with chdir(file.parent):
        for key, load in (("instances", load_instances), ("solvers", load_entries)):
            try:
                if key in given:
                    given[key] = _load_each(given[key], load)
            except InputError as error:
                raise InputError(str(error), key, str(file)) from None
    return given


def _load_each(sources: Any, load: Callable[[Any], list[T]]) -> list[T]:
    return [item for source in _one_or_many(sources) for item in load(source)]


def _one_or_many(value: Any) -> tuple[Any, ...]:
    is_one = isinstance(value, str | os.PathLike | Instance | Mapping) or callable(value)
    return (value,) if is_one else valid.items(value)


def _is_campaign_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml"
