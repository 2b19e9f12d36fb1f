"""Which column plays which role."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from ..errors import InputError, suggestion
from .usual_names import Vocabulary

_BRACKETED = re.compile(r"[(\[].*?[)\]]")
_UNIT = re.compile(
    r"(?:[(\[/]\s*|[_ ])"
    r"(s|secs?|seconds|秒|mins?|minutes|分钟?|h|hrs?|hours|小时|km|千米|公里|m|米|utc)\s*[)\]]?$"
)
_UNIT_SPELLINGS = {
    "seconds": "s sec secs seconds 秒",
    "minutes": "min mins minutes 分 分钟",
    "hours": "h hr hrs hours 小时",
    "km": "km 千米 公里",
    "m": "m 米",
}
# The New York taxi records put the name of their programme in front.
_PREFIXES = ("tpep", "lpep", "trip")
_LONGEST_NAME = 100


class Matcher:
    """Matches headers with the roles of one or more kinds of table, and with the user's choices."""

    def __init__(self, vocabularies: Sequence[Vocabulary], chosen: Mapping[str, str]) -> None:
        self._vocabularies = vocabularies
        self._chosen = chosen
        known = [role for vocabulary in vocabularies for role in vocabulary]
        for role in chosen:
            if role not in known:
                raise InputError(f"unknown role {role!r}; {suggestion(role, known)}", "--column")

    def score(self, row: Sequence[str]) -> int:
        """How much a row looks like the header."""
        names = {_folded(cell) for cell in row}
        found = sum(_folded(header) in names for header in self._chosen.values() if header)
        return found + max(len(_candidates(row, each)) for each in self._vocabularies)

    def match(self, header: Sequence[str]) -> tuple[Vocabulary, dict[str, int]]:
        """The kind of table, and the position of each role's column."""
        vocabulary = max(
            self._vocabularies,
            key=lambda each: (
                self._chosen.keys() <= each.keys(),
                len(_candidates(header, each).keys() | self._chosen.keys()),
            ),
        )
        if foreign := self._chosen.keys() - vocabulary.keys():
            raise InputError(f"{min(foreign)} does not go with the other roles", "--column")
        picked = {role: _position(header, name) for role, name in self._chosen.items() if name}
        free = ["" if index in picked.values() else name for index, name in enumerate(header)]
        for role, positions in _candidates(free, vocabulary).items():
            if role in self._chosen:
                continue
            if len(positions) > 1:
                names = " and ".join(repr(header[index]) for index in positions[:2])
                raise InputError(f"both {names} could be {role}; choose with --column {role}=NAME")
            picked[role] = positions[0]
        return vocabulary, {role: picked[role] for role in vocabulary if role in picked}


def unit_in(header: str) -> str | None:
    """The unit that a header states, as in ``service (h)`` or ``time_s``."""
    match = _UNIT.search(_folded(header))
    spellings = _UNIT_SPELLINGS.items()
    return next((unit for unit, words in spellings if match and match[1] in words.split()), None)


def _candidates(header: Sequence[str], vocabulary: Vocabulary) -> dict[str, list[int]]:
    """For each role that occurs, the columns with its best name."""
    keys = [_keys(name) for name in header]
    found = {}
    for role, tiers in vocabulary.items():
        for tier in tiers:
            if positions := [index for index, key in enumerate(keys) if not key.isdisjoint(tier)]:
                found[role] = positions
                break
    return found


def _keys(header: str) -> set[str]:
    """The header's letters and digits, with and without its unit, remarks and prefix."""
    name = _folded(header[:_LONGEST_NAME])
    forms = (name, _BRACKETED.sub("", name), _UNIT.sub("", name))
    keys = {"".join(filter(str.isalnum, form)) for form in forms}
    return {key.removeprefix(prefix) for key in keys for prefix in ("", *_PREFIXES)}


def _folded(header: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", header).casefold().split())


def _position(header: Sequence[str], wanted: str) -> int:
    """The column with this name or, failing that, this number."""
    positions = [index for index, name in enumerate(header) if _folded(name) == _folded(wanted)]
    if not positions and wanted in map(str, range(1, len(header) + 1)):
        return int(wanted) - 1
    if not positions:
        raise InputError(f"there is no column {wanted!r}; {suggestion(wanted, header)}", "--column")
    if len(positions) > 1:
        problem = f"several columns are called {wanted!r}; give its number, counted from 1"
        raise InputError(problem, "--column")
    return positions[0]
