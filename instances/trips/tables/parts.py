"""Which sheet of a workbook, or file of an archive, holds the table."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...datasets.catalog import locate
from ...errors import InputError, suggestion
from ...support.files import PathLike
from ..account import typed
from ..columns.names import squeezed
from ..columns.roles import Kind


class Choice(NamedTuple):
    """The file that the user gave, for which kind of table, and the part named, if any."""

    file: Path
    kind: Kind
    part: str | None

    def among(self, names: Sequence[str], noun: str, score: Callable[[str], int | None]) -> str:
        """The named part, or one with a usual title, or the one that scores best.

        A score of None means that the part cannot be judged.
        """
        if self.part is not None:
            if self.part not in names:
                raise InputError(f"has no {noun} {self.part!r}; {suggestion(self.part, names)}")
            return self.part
        titled = [name for name in names if squeezed(PurePosixPath(name).stem) in self.kind.titles]
        alike = titled or list(names)
        if len(alike) > 1:
            scores = {name: score(name) for name in alike}
            best = max(each or 0 for each in scores.values())
            unjudged = [name for name in alike if scores[name] is None]
            alike = [name for name in alike if scores[name] == best and (best or not unjudged)]
            alike += unjudged
        if not alike:
            raise InputError("holds no table")
        if len(alike) > 1:
            options = " or ".join(map(self._option, alike[:20]))
            raise InputError(f"could be read from any of several {noun}s; choose with {options}")
        return alike[0]

    def _option(self, part: str) -> str:
        label = self.kind.label
        return typed(f"--{label}", f"{self.file}#{part}") if label else typed("--sheet", part)


def choice_of(source: PathLike, kind: Kind, sheet: str | None) -> Choice:
    """FILE#NAME stands for a part of a file."""
    file, mark, part = str(source).rpartition("#")
    if mark and not os.path.lexists(source) and Path(file).is_file():
        return Choice(Path(file), kind, part)
    return Choice(locate(source), kind, None if kind.label else sheet)
