"""How riders differ: the seats and other places that they take, and who may ride with whom."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError, suggestion
from ...travel import Floats
from ..columns import looks
from ..columns.names import folded, squeezed
from ..columns.roles import GROUP_FLAG, RESOURCE_ROLES
from ..options import SEAT, Options
from ..report import some, typed
from ..tables.table import Mask, Table, is_blank, matches, read_counts, read_ids, read_numbers

_COMPANIONS = ("extra_seats", "attendants")
_PLACE_FOR = {SEAT: looks.WALKING, "wheelchair": looks.WHEELCHAIR, "stretcher": looks.STRETCHER}
_IN_WORDS = {
    "wheelchairs": (looks.WHEELCHAIR_KIND, looks.WALKING),
    "stretchers": (looks.STRETCHER, looks.WALKING),
}
# More are likelier to be the numbers of bookings or runs.
_MOST_USUAL_GROUPS = 12


class Parties(NamedTuple):
    """A column for the seats, and one for each resource.

    `is_short` marks a party that is smaller than its number of wheelchairs and the like.
    """

    seats: Floats
    needs: dict[str, Floats]
    is_short: Mask

    def take(self, rows: np.ndarray) -> "Parties":
        needs = {name: column[rows] for name, column in self.needs.items()}
        return Parties(self.seats[rows], needs, self.is_short[rows])

    def needs_of_each(self) -> list[dict[str, float] | None]:
        rows = zip(*(column.tolist() for column in self.needs.values()), strict=True)
        return [dict(zip(self.needs, row, strict=True)) for row in rows] or [None] * len(self.seats)


def read_parties(table: Table) -> tuple[Parties, dict[str, Mask]]:
    """And the faulty rows, by reason. Who is in a wheelchair is one of the party, with no seat."""
    if "seats" in table and "ambulatory" in table:
        table.ignore("seats" if "ambulatory" in table.columns.chosen else "ambulatory")
    counts = {
        role: read_counts(table, role, *_IN_WORDS.get(role, ()))
        for role in ("ambulatory", *_COMPANIONS, *RESOURCE_ROLES)
        if role in table
    }
    given = {role: np.nan_to_num(column) for role, column in counts.items()}
    needs = _needs_by_mobility(table) if "mobility" in table else {}
    for role, name in RESOURCE_ROLES.items():
        if role in table:
            needs[name] = np.maximum(given[role], needs.get(name, 0))
    unseated = sum(needs.values())
    if "seats" in table:
        party = read_numbers(table, "seats")
    else:
        party = given["ambulatory"] + unseated if "ambulatory" in table else np.ones(len(table))
    seats = np.maximum(party - unseated, 0) + sum(given.get(role, 0) for role in _COMPANIONS)
    faults = {
        "with no passengers": (party < 0) | (seats + unseated <= 0),
        "with a missing or unreadable party size": party != np.round(party),
    }
    for role, column in counts.items():
        faults[f"with a negative {role}"] = column < 0
        faults[f"with an unreadable {role}"] = np.isnan(column) & ~is_blank(table.cells[role])
    return Parties(seats, needs, party < unseated), faults


def report_parties(table: Table, parties: Parties) -> None:
    """For the rows that became requests."""
    for role in ("ambulatory", *_COMPANIONS, *RESOURCE_ROLES):
        if role in table:
            lacking = is_blank(table.cells[role])
            table.note_replaced(f"with no {role.replace('_', ' ')} (0)", lacking)
    if "mobility" in table:
        table.note_replaced("with no mobility (a seat)", is_blank(table.cells["mobility"]))
        _report_mobility(table)
    if rule := _rule_for_seats(table, parties):
        table.note("seats", rule)
    if "seats" in table:
        table.report.warnings += _doubts_about_the_count(table, parties)


def _doubts_about_the_count(table: Table, parties: Parties) -> Iterator[str]:
    columns = table.columns
    for role in (
        _COMPANIONS if re.search("total|party|group", squeezed(table.name_of("seats"))) else ()
    ):
        if role in table and role not in columns.chosen:
            yield (
                f"{table.name_of(role)!r} is added to {table.name_of('seats')!r}. If that counts "
                f"them already, say {columns.option(role, '')}; "
                f"if not, {columns.keeping(role)}"
            )
    if "seats" not in columns.chosen and parties.is_short.any():
        at, rows = columns.positions["seats"], some(table.rows[parties.is_short].tolist())
        yield (
            f"{table.name_of('seats')!r} is below the number who take no seat in row {rows}. If "
            f"it counts only those who take one, say {columns.option('ambulatory', at)}; "
            f"if not, {columns.option('seats', at)}"
        )


def _rule_for_seats(table: Table, parties: Parties) -> str:
    counted = [table.name_of(role) for role in ("seats", "ambulatory") if role in table]
    less = [f"less 1 for each {name}" for name in parties.needs if "ambulatory" not in table]
    more = [f"plus {table.name_of(role)}" for role in _COMPANIONS if role in table]
    if counted and not less and not more:
        return ""
    return ", ".join([*(counted or ["1 per trip"]), *less, *more]) + " (--column seats=NAME)"


def _place_for(word: str, options: Options) -> str | None:
    """A seat or a resource; None for a word that is not known."""
    told = {folded(each): place for each, place in (options.mobility or {}).items()}
    known = (place for place, words in _PLACE_FOR.items() if looks.is_like(folded(word), words))
    return told.get(folded(word)) or next(known, None)


def _needs_by_mobility(table: Table) -> dict[str, Floats]:
    words = table.cells["mobility"].dictionary_encode()
    places = [_place_for(word, table.options) or SEAT for word in words.dictionary.to_pylist()]
    rows = words.indices.to_numpy()
    return {
        name: np.array([place == name for place in places], float)[rows]
        for name in sorted({*places} - {SEAT})
    }


def _report_mobility(table: Table) -> None:
    cells, words_for = table.cells["mobility"], defaultdict(list)
    for word in cells.filter(~is_blank(cells)).unique().to_pylist():
        words_for[_place_for(word, table.options)].append(word[:60])
    if unknown := words_for.pop(None, []):
        words_for[SEAT] += unknown
        as_chair, as_seat = (
            " ".join(typed("--mobility", f"{word}={place}") for word in unknown[:5])
            for place in ("wheelchair", SEAT)
        )
        table.warn(
            f"{table.name_of('mobility')!r} holds {some(unknown, show=repr)}, taken as needing "
            f"a seat. For a wheelchair place, say {as_chair}; for a seat, {as_seat}"
        )
    meanings = "; ".join(f"{place} for {some(words)}" for place, words in words_for.items())
    table.note("mobility", f"{meanings or 'a seat for all'} (--mobility)")


def check_mobility_words(table: Table) -> None:
    """Before rows are left out, as a word that none has is likely mistyped."""
    if not table.options.mobility:
        return
    if "mobility" not in table:
        raise InputError("needs a column; name it with --column mobility=NAME", "--mobility")
    words = sorted({folded(word) for word in table.cells["mobility"].unique().to_pylist()} - {""})
    for word in table.options.mobility:
        if folded(word) not in words:
            raise InputError(f"no trip has {word!r}; {suggestion(word, words[:20])}", "--mobility")


class Groups:
    """The groups of a whole table, so that their names do not depend on the period or sample."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._name_for = _names_by_cell(table) if "group" in table else {}
        self._cleaning = self._minutes_by_group(table.options.cleaning)

    def of_trips(self) -> list[str | None]:
        """For the rows that are left."""
        table = self._table
        if "group" not in table:
            return [None] * len(table)
        cells = table.cells["group"].to_pylist()
        groups = [self._name_for[cell] for cell in cells]
        table.note_replaced("with no group (they form one)", is_blank(table.cells["group"]))
        sizes = [f"{name or 'none'} ({size:,})" for name, size in Counter(groups).most_common()]
        table.note("groups", f"never aboard together: {some(sizes, 8)}")
        self._doubt_meaning()
        return groups

    def cleaning(self, groups: Sequence[str | None]) -> dict[str, float]:
        present = set(groups)
        minutes = {name: time for name, time in self._cleaning.items() if name in present}
        if "group" in self._table:
            times = [f"{time:g} min after {name}" for name, time in minutes.items()]
            self._table.note("cleaning", f"{some(times) or 'none'} (--cleaning)")
        return minutes

    def _minutes_by_group(self, cleaning: Mapping[str, float] | float | None) -> dict[str, float]:
        if cleaning is None or cleaning == {}:
            return {}
        if "group" not in self._table:
            raise InputError(
                "needs groups; name their column with --column group=NAME", "--cleaning"
            )
        names = {folded(name): name for name in self._name_for.values() if name}
        if not isinstance(cleaning, Mapping):
            return dict.fromkeys(names.values(), cleaning)
        for name in cleaning:
            if folded(name) not in names:
                hint = suggestion(name, [*names.values()][:20]) if names else "none has any"
                raise InputError(f"no trip has the group {name!r}; {hint}", "--cleaning")
        return {names[folded(name)]: time for name, time in cleaning.items()}

    def _doubt_meaning(self) -> None:
        table, names = self._table, set(self._name_for.values()) - {None}
        columns, at = table.columns, table.columns.positions["group"]
        may_be_size = "seats" not in table and looks.holds(columns.sample[at], looks.SMALL_COUNT)
        may_be_size = may_be_size and not columns.is_called("group", GROUP_FLAG)
        if "group" in columns.chosen or not (may_be_size or len(names) > _MOST_USUAL_GROUPS):
            return
        as_size = f"; if it is the size of the party, {columns.option('seats', at)}" * may_be_size
        table.warn(
            f"{table.name_of('group')!r} is read as {len(names):,} groups that never share a "
            f"vehicle. If so, say {columns.option('group', at)}{as_size}; "
            f"if not, {columns.option('group', '')}"
        )


def _names_by_cell(table: Table) -> dict[str, str | None]:
    """Spellings that differ only in letter case or spacing get the first of them."""
    cells, header = table.cells["group"].unique(), table.name_of("group")
    blank, ticked = is_blank(cells), matches(cells, f"{looks.YES}|{looks.TICK}")
    if (
        table.columns.is_called("group", GROUP_FLAG)
        and (blank | ticked | matches(cells, looks.NO)).all()
    ):
        names = [header if is_in else None for is_in in ticked]
    else:
        first: dict[str, str] = {}
        spelled = (first.setdefault(folded(name), name) for name in read_ids(cells))
        names = [None if empty else name for name, empty in zip(spelled, blank, strict=True)]
    return dict(zip(cells.to_pylist(), names, strict=True))


def read_private(table: Table) -> tuple[Mask, dict[str, Mask]]:
    """Whether each trip is private, and the faulty rows by reason."""
    is_private, faults = np.zeros(len(table), bool), {}
    words = {"private": (looks.PRIVATE, looks.SHARED), "shared": (looks.SHARED, looks.PRIVATE)}
    for role, meaning_private in (("private", 1), ("shared", 0)):
        if role in table:
            answers: Floats = read_counts(table, role, *words[role])
            is_private |= answers == meaning_private
            unreadable = ~np.isin(answers, (0, 1)) & ~is_blank(table.cells[role])
            faults[f"with neither yes nor no as {role}"] = unreadable
    return is_private, faults


def report_private(table: Table, is_private: Mask) -> None:
    for role in ("private", "shared"):
        if role in table:
            table.note_replaced(f"with nothing as {role} (may share)", is_blank(table.cells[role]))
            table.note("private", f"{is_private.sum():,} of {len(table):,} ride with no other")
