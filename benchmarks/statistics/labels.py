"""Long labels of solvers, such as those of a sweep, shortened to what differs."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

_LONGEST_KEPT = 24
_NAME_AND_OPTIONS = re.compile(r"(.*?)(?:([: ])(\w+=.*))?", re.DOTALL)
_BETWEEN_OPTIONS = re.compile(r"[, ](?=\w+=)")
# The file or module before the name of a user's function.
_HOME = re.compile(r"^\S+:(?=\w+$)")


class ShortLabel(NamedTuple):
    """`left_out` has the options that all solvers of that `name` share."""

    text: str
    name: str
    left_out: tuple[str, ...] = ()


def shorten(labels: Iterable[str]) -> dict[str, ShortLabel]:
    """By the full label. One that would become the same as another stays as it is."""
    families: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(dict)
    for label in labels:
        match = _NAME_AND_OPTIONS.fullmatch(label)
        assert match, "the pattern fits any text"
        options = _BETWEEN_OPTIONS.split(match[3]) if match[3] else []
        families[match[1], "," if match[2] != " " else " "][label] = options
    bare = Counter(_HOME.sub("", name) for name, _ in families)
    short: dict[str, ShortLabel] = {}
    for (name, between), family in families.items():
        if max(map(len, family)) <= _LONGEST_KEPT:
            short |= {label: ShortLabel(label, name) for label in family}
        else:
            alone = _HOME.sub("", name)
            short |= _shorten_family(alone if bare[alone] == 1 else name, between, family)
    uses = Counter(text for label, each in short.items() for text in {label, each.text})
    return {
        label: each if uses[each.text] == 1 else ShortLabel(label, each.name)
        for label, each in short.items()
    }


def _shorten_family(name: str, between: str, family: dict[str, list[str]]) -> dict[str, ShortLabel]:
    first, *others = family.values()
    shared = [option for option in first if all(option in own for own in others)]
    # A lone solver's only option is what tells it from the default.
    left_out = tuple(shared) if others or len(shared) > 1 else ()
    before = ":" if between == "," else " "
    short = {}
    for label, options in family.items():
        kept = between.join(option for option in options if option not in left_out)
        short[label] = ShortLabel(f"{name}{before}{kept}" if kept else name, name, left_out)
    return short
