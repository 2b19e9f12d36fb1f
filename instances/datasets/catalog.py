"""Instances by name: bundled, generated, or of the public sets in the user's cache folder."""

import csv
import os
import re
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, suggestion
from ..generators import services
from ..problem import Instance
from ..support.files import PathLike

BUNDLED = ("paper", "paper-fast", "paper-untimed")
TRIPS, STREETS = "nyc-trips", "nyc-streets"
PAPER_NOTE = "The paper gives no speed, capacity or prices; those used here are our assumptions."

BUNDLED_FOLDER = Path(__file__).parents[1] / "bundled"

_INSTANCE_SUFFIXES = (".json", ".txt", ".vrp", ".vrplib", ".pdptw", ".pdtsp")


class PublicFile(NamedTuple):
    """A file of a public set, pinned to a commit of a GitHub repository."""

    set: str
    file: str
    repository: str
    commit: str
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return self.file.rpartition(".")[0]

    @property
    def part(self) -> str:
        """The part of its set, such as ``li-lim-200`` or ``cordeau-a``."""
        if self.set == "li-lim":
            hundreds = self.name.split("_")[1] if "_" in self.name else "1"
            return f"li-lim-{hundreds}00"
        if self.set == "sartori":
            return f"sartori-{self.name.split('-')[1].removeprefix('n')}"
        if self.set == "mitrovic":
            return f"mitrovic-{self.name.split('_')[2]}"
        if self.set in ("cordeau", "ropke"):
            return f"{self.set}-{self.name.rstrip('0123456789-').lower()}"
        return self.set

    @property
    def cached(self) -> Path:
        return data_folder() / self.set / self.file


def is_from_paper(instance: Instance) -> bool:
    return instance.name in BUNDLED


def bundled_table(name: str) -> list[dict[str, str]]:
    with (BUNDLED_FOLDER / name).open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


@cache
def public_files() -> tuple[PublicFile, ...]:
    files = (PublicFile(**row) for row in bundled_table("downloads.csv"))
    return tuple(sorted(files, key=lambda file: _natural_order(f"{file.part} {file.name}")))


def set_names() -> list[str]:
    return list(dict.fromkeys(name for file in public_files() for name in (file.set, file.part)))


def files_named(name: str) -> list[PublicFile]:
    """The files of a set, of a part of one, or the single file of that name."""
    wanted = name.lower()
    return [file for file in public_files() if wanted in (file.set, file.part, file.name.lower())]


def instance_names() -> list[str]:
    return [*services.RECIPES, *(file.name for file in public_files())]


def unknown_set(name: str) -> InputError:
    if services.named(name):
        return InputError(f"{name!r} comes with ridebench and needs no download")
    return InputError(f"{name!r} is not a known set; {suggestion(name, set_names())}")


def data_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("RIDEBENCH_DATA") or user_cache_path("ridebench") / "data")


def resolve(source: PathLike) -> list[Path | str]:
    """What to `read` for a file, a folder, a bundled name or a named set.

    Something on disk wins over a name. A folder of results named after its set does not.
    """
    path, name = Path(source), str(source)
    if name in BUNDLED and not path.is_file():
        return [name]
    if services.named(name) and not path.is_file() and not _holds_instances(path):
        return [*services.named(name)]
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return [*_instances_in(path)]
    if os.path.lexists(path):
        return [path]
    return [*_downloaded(name)]


def generated_name(source: PathLike) -> str | None:
    """The generated instance that `source` stands for, unless it is a file."""
    members = services.named(str(source))
    if not members or Path(source).is_file():
        return None
    if len(members) > 1:
        problem = f"is a set; name one of its instances, such as {members[0]}"
        raise InputError(problem, file=str(source))
    return members[0]


def locate(source: PathLike) -> Path:
    """The one file that a path or a name stands for."""
    name = str(source)
    if os.path.lexists(source) and not os.path.isdir(source):  # noqa: PTH112
        return Path(source)
    if name in BUNDLED:
        return BUNDLED_FOLDER / f"{name}.json"
    files = files_named(name)
    if len(files) > 1:
        raise InputError(f"is a set; name one of its files, such as {files[0].name}", file=name)
    if not files and os.path.lexists(source):
        raise InputError("is a folder, where a file was expected", file=name)
    return _downloaded(name)[0]


def _instance_files(folder: Path) -> list[Path]:
    return [
        path
        for path in folder.glob("[!.]*")
        if path.suffix.lower() in _INSTANCE_SUFFIXES and not path.name.endswith(".solution.json")
    ]


def _holds_instances(folder: Path) -> bool:
    return bool(_instance_files(folder)) and not (folder / "campaign.json").exists()


def _instances_in(folder: Path) -> list[Path]:
    if not (files := _instance_files(folder)):
        problem = f"the folder holds no file that ends in one of {', '.join(_INSTANCE_SUFFIXES)}"
        raise InputError(problem, file=str(folder))
    return sorted(files, key=lambda path: _natural_order(path.name))


def _downloaded(name: str) -> list[Path]:
    files = files_named(name)
    if not files:
        known = [*BUNDLED, *services.SETS, *set_names(), *instance_names()]
        nearest = get_close_matches(name.lower(), known, n=1, cutoff=0.75)
        hint = f"; did you mean {nearest[0]!r}?" if nearest else " such as 'paper'"
        raise InputError(f"no such file, and not a known name{hint}", file=name)
    if not all(file.cached.is_file() for file in files):
        wanted = files[0].part if len(files) == 1 else name.lower()
        raise InputError(f"is not downloaded yet; run 'ridebench download {wanted}'", file=name)
    return [file.cached for file in files]


def _natural_order(name: str) -> list[str]:
    """A sort key under which 2 comes before 10."""
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
