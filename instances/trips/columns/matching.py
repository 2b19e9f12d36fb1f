"""Matching a table's header with the roles, and with the user's choices."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from ...errors import InputError, suggestion
from ..options import SECONDS_IN, Options
from ..report import some, typed
from . import looks
from .looks import Sample
from .names import (
    Names,
    Reading,
    folded,
    has_remark,
    is_called,
    readings,
    squeezed,
    unit_in,
    without_shared_words,
    without_table_name,
)
from .roles import (
    ARRIVAL,
    BOOKED,
    COUNTS,
    DIFFERENCES,
    FLEET,
    LABELS,
    NOT_MODELLED,
    OBSERVED,
    REQUESTED,
    TRIP,
    Kind,
)

# The roles that say where something is.
PLACE_ROLE = re.compile("(.*_)?(lon|lat|x|y|point|place)|path|from|to")
CANCELLING = "cancel|noshow|storn|annul|取消|outofservice|inactive"
STATUS = f"{CANCELLING}|status|statut|estado|outcome|disposition|状态|^(is)?(active|inservice)$"
_NAMED_COLUMNS = 40


class RowFilter(NamedTuple):
    """`option` is "only" or "without"."""

    option: str
    column: int
    values: list[str]


@dataclass
class Columns:
    """A table's header, the first cells below it, and the position of each role's column.

    `names` is the header without words that only say which table it is. `statuses` are unused
    columns that may mark rows as cancelled. `kept` has those that become notes, by their names.
    """

    kind: Kind
    header: list[str]
    names: list[str]
    sample: Sample
    chosen: Mapping[str, str]
    positions: dict[str, int] = field(default_factory=dict)
    filters: list[RowFilter] = field(default_factory=list)
    statuses: list[int] = field(default_factory=list)
    kept: dict[str, int] = field(default_factory=dict)

    @property
    def to_load(self) -> dict[str, int]:
        """The columns that are read in full: by role, or else by their position as text."""
        others = [*(each.column for each in self.filters), *self.statuses]
        return self.positions | {str(at): at for at in others}

    def fits(self, at: int, wanted: Names, name: str = "") -> bool:
        """Whether a column has such a name, and cells that confirm it."""
        cells = self.sample[at]
        return (
            is_called(name or self.names[at], wanted)
            and (not wanted.holds or looks.holds(cells, wanted.holds))
            and (not wanted.distinct or len({*cells} - {""}) == len(cells))
        )

    def fitting(self, wanted: Names) -> list[int]:
        return [at for at in range(len(self.header)) if self.fits(at, wanted)]

    def names_for(self, role: str, at: int, name: str = "") -> Names | None:
        """The best of a role's names that a column fits, if its unit allows the role."""
        found = next((each for each in self.kind.roles[role] if self.fits(at, each, name)), None)
        return found if found and _unit_allows(role, self.names[at]) else None

    def candidates(self, role: str) -> list[int]:
        """The free columns that have the role's best name."""
        for tier in self.kind.roles[role]:
            free = (at for at in self.fitting(tier) if at not in self.positions.values())
            if found := [at for at in free if _unit_allows(role, self.names[at])]:
                return found
        return []

    def is_called(self, role: str, wanted: Names) -> bool:
        return role in self.positions and is_called(self.names[self.positions[role]], wanted)

    def unused(self) -> list[int]:
        """Those without a role or a filter, unless they have neither a name nor content."""
        used = {*self.positions.values(), *(each.column for each in self.filters)}
        return [
            at
            for at, name in enumerate(self.header)
            if at not in used and (name or any(self.sample[at]))
        ]

    def label(self, at: int) -> str:
        return self.header[at] or f"column {at + 1}"

    def option(self, role: str, column: int | str) -> str:
        """The option that gives a role to the column at this position, or of this name."""
        if isinstance(column, int):
            name = self.header[column]
            is_clear = name.isprintable() and len(_called(self.header, name)) == 1
            column = name if name and is_clear else str(column + 1)
        return typed("--column", f"{self.kind.prefix}{role}={column}")

    def keeping(self, role: str) -> str:
        """The option that confirms a role's column, or that it has none."""
        return self.option(role, self.positions.get(role, ""))


class Matcher:
    """For a table of one of `kinds`."""

    def __init__(self, kinds: Sequence[Kind], options: Options) -> None:
        self.kinds, self.options = kinds, options
        self._chosen = options.of("columns", kinds[0].label)
        self._known = list(map(_telling_names, kinds))
        prefix = kinds[0].prefix
        roles = [prefix + role for kind in kinds for role in kind.roles]
        for role, name in self._chosen.items():
            if (full := prefix + role) not in roles:
                raise InputError(f"unknown role {full!r}; {suggestion(full, roles)}", "--column")
            if name and role in NOT_MODELLED:
                raise InputError(NOT_MODELLED[role], "--column")

    def score(self, row: Sequence[str]) -> int:
        """How many of a row's cells are known as headers."""
        wanted = {folded(name) for name in self._chosen.values() if not name.isdigit()} - {""}
        cells = {cell for cell in without_table_name(row) if cell[:1].isalpha()}
        known = max(
            sum(not each.isdisjoint(readings(cell)) for cell in cells) for each in self._known
        )
        return known + (len(wanted.intersection(map(folded, row))) if wanted else 0)

    def match(self, header: list[str], sample: Sample) -> Columns:
        def best(spellings: Iterable[list[str]]) -> Columns:
            ways = product(spellings, self.kinds)
            return max((Columns(k, header, n, sample, self._chosen) for n, k in ways), key=_fit)

        columns = best([without_table_name(header)])
        if not _places_found(columns) and not any(map(PLACE_ROLE.fullmatch, self._chosen)):
            shortened = best([columns.names, *without_shared_words(header)])
            columns = shortened if _places_found(shortened) else columns
        if foreign := self._chosen.keys() - columns.kind.roles.keys():
            raise InputError(f"{min(foreign)} does not go with the other roles", "--column")
        self._assign_roles(columns)
        for option in ("only", "without"):
            for name, values in self.options.of(option, columns.kind.label).items():
                at = _position(header, name, f"--{option}")
                columns.filters.append(RowFilter(option, at, values))
        if columns.kind is TRIP:
            columns.kept = _kept(columns, self.options.keep or [])
        if "status" in columns.kind.roles.keys() - self._chosen.keys():
            columns.statuses = [
                at
                for at in columns.unused()
                if re.search(STATUS, squeezed(columns.names[at]))
                or any(looks.is_like(cell, looks.CANCELLED) for cell in set(sample[at]))
            ]
        return columns

    def _assign_roles(self, columns: Columns) -> None:
        roles, picked, chosen = columns.kind.roles, columns.positions, self._chosen
        picked |= {role: _position(columns.header, name) for role, name in chosen.items() if name}
        named = set(picked)
        # Set aside, as their columns may serve twice: as the time, or as the only depot.
        has_start = any(not role.startswith("end_") for role in _places_found(columns))
        twice = [
            r for r in picked if r == "actual_pickup" or (r.startswith("end_") and not has_start)
        ]
        aside = {role: picked.pop(role) for role in twice}
        found = {role for role in roles if role not in chosen and columns.candidates(role)}
        by_id = self.options.places is not None or self.options.travel is not None
        rivals = _rival_forms(columns.kind, found, named, by_id)
        for role in roles:
            if role in found - rivals:
                _pick(columns, role)
        if columns.kind is TRIP and "latest_dropoff" not in {*picked, *chosen}:
            _pick_wished_arrival(columns)
        picked |= aside
        if columns.kind is TRIP:
            _pick_observed(columns)
            _pick_booking(columns)
        columns.positions = {r: picked[r] for r in roles if r in picked and r not in rivals}


def _kept(columns: Columns, lists: Sequence[str]) -> dict[str, int]:
    """Commas set names apart, unless they are part of one."""
    header, kept = columns.header, dict[str, int]()
    names = (
        name for text in lists for name in ([text] if _called(header, text) else text.split(","))
    )
    for at in (_position(header, name.strip(), "--keep") for name in names if name.strip()):
        name = " ".join(columns.label(at).split())
        kept[name if kept.get(name, at) == at else f"{name} (column {at + 1})"] = at
    return kept


def _unit_allows(role: str, name: str) -> bool:
    """So "Load min" counts nobody, and "Fare/km" is no fare. "Rider(s)" states no seconds."""
    unit = unit_in(name) if has_remark(name) or "(" not in name else None
    if role == "distance":
        return unit not in SECONDS_IN
    return unit is None or role not in (*COUNTS, "fare", "id")


def _places_found(columns: Columns) -> list[str]:
    roles = filter(PLACE_ROLE.fullmatch, columns.kind.roles)
    return [role for role in roles if role in columns.positions or columns.candidates(role)]


def _telling_names(kind: Kind) -> frozenset[Reading]:
    """Those that mark a row as the header. "Wheelchair" and "Private" stand in cells too."""
    roles = kind.roles.keys() - DIFFERENCES.keys()
    return frozenset().union(*(tier.readings for role in roles for tier in kind.roles[role]))


def _fit(columns: Columns) -> tuple[bool, int]:
    roles, chosen = columns.kind.roles, columns.chosen
    found = {at for role in roles if role not in chosen for at in columns.candidates(role)[:1]}
    return chosen.keys() <= roles.keys(), len(found)


def _pick(columns: Columns, role: str) -> None:
    candidates = columns.candidates(role)
    times = columns.sample[columns.positions["time"]] if "time" in columns.positions else []
    if len(candidates) > 1 and role == "date" and looks.holds(times, looks.DATED):
        return
    if len(candidates) > 1 and role == "id" and columns.kind in (TRIP, FLEET):
        # These ids are only labels, so the column that tells most rows apart will do.
        candidates = [max(candidates, key=lambda at: len(set(columns.sample[at])))]
    if len(candidates) > 1 and role not in LABELS:
        both = " and ".join(repr(columns.header[at]) for at in candidates[:2])
        options = " or ".join(columns.option(role, at) for at in candidates)
        raise InputError(f"both {both} could be {role}; choose with {options}")
    if candidates:
        columns.positions[role] = candidates[0]


def _pick_wished_arrival(columns: Columns) -> None:
    """An arrival time is a deadline if trips mostly have it in place of another time."""
    arrivals = [at for at in columns.fitting(ARRIVAL) if at in columns.unused()]
    if len(arrivals) != 1:
        return
    others = [
        cells
        for at, cells in enumerate(columns.sample)
        if at != arrivals[0]
        if at in map(columns.positions.get, ("time", "earliest_pickup"))
        or (looks.holds(cells, looks.CLOCK) and not looks.holds(cells, looks.DAY))
    ]
    rows = [
        (looks.has_content(row[:1]), looks.has_content(row[1:]))
        for row in zip(columns.sample[arrivals[0]], *others, strict=True)
    ]
    if (True, False) in rows and 2 * rows.count((True, True)) < len(rows):
        columns.positions["latest_dropoff"] = arrivals[0]


def _pick_booking(columns: Columns) -> None:
    """The time of the booking or else of the request, if the pickup has another."""
    for wanted in (BOOKED, REQUESTED):
        free = [at for at in columns.fitting(wanted) if at not in columns.positions.values()]
        if "booked" not in {*columns.chosen, *columns.positions} and len(free) == 1:
            columns.positions["booked"] = free[0]


def _pick_observed(columns: Columns) -> None:
    """A column that never changes records nothing, and of two neither is taken."""
    for role, wanted in OBSERVED.items():
        free = [at for at in columns.fitting(wanted) if at not in columns.positions.values()]
        if role not in columns.chosen and len(free) == 1 and len(set(columns.sample[free[0]])) > 1:
            columns.positions[role] = free[0]


def _called(header: Sequence[str], wanted: str) -> list[int]:
    return [at for at, name in enumerate(header) if folded(name) == folded(wanted)]


def _position(header: Sequence[str], wanted: str, option: str = "--column") -> int:
    """The column with this name or, failing that, this number."""
    positions = _called(header, wanted)
    if not positions and wanted in map(str, range(1, len(header) + 1)):
        return int(wanted) - 1
    if not positions:
        known = [name or str(number) for number, name in enumerate(header, start=1)]
        raise InputError(f"there is no column {wanted!r}; {suggestion(wanted, known)}", option)
    if len(positions) > 1:
        numbers = " or ".join(str(at + 1) for at in positions)
        problem = f"several columns are called {wanted!r}; give its number, {numbers}"
        raise InputError(problem, option)
    return positions[0]


def _forms(kind: Kind, prefixes: Sequence[str]) -> list[list[str]]:
    """The roles of each form in which the kind of table may give its places, best first."""
    suffixes = (("lon", "lat"), ("x", "y"), ("point",), ("place",))
    every = [[prefix + suffix for prefix in prefixes for suffix in form] for form in suffixes]
    every.insert(-1, ["path"])
    return [form for form in every if form[0] in kind.roles]


def nearest_form(kind: Kind, prefixes: Sequence[str], present: Collection[str]) -> list[str]:
    return max(_forms(kind, prefixes), key=lambda form: sum(role in present for role in form))


def _rival_forms(kind: Kind, found: set[str], chosen: set[str], by_id: bool) -> set[str]:
    """The roles of all forms but the one to read: the user's, else the first that is whole."""

    def merit(form: list[str]) -> tuple[int, bool, bool, int]:
        present = len((found | chosen).intersection(form))
        is_ids = form[0].endswith("place")
        is_whole = present == len(form) and (by_id or not is_ids)
        named = len(chosen.intersection(form))
        return named, is_whole and is_ids, is_whole, 0 if is_whole else present

    rivals: set[str] = set()
    for prefixes in kind.places:
        every = _forms(kind, prefixes)
        every.remove(max(every, key=merit))
        rivals.update(*every)
    return rivals


def listed(columns: Columns) -> str:
    return some([name for name in columns.header if name], _NAMED_COLUMNS)


def no_column(columns: Columns, roles: Sequence[str], otherwise: str = "") -> InputError:
    if not any(columns.header):
        return _no_header(columns, roles)
    options = " ".join(columns.option(role, "NAME") for role in roles)
    return InputError(
        f"found no column for {', '.join(roles)} among {listed(columns)}; "
        f"name {'it' if len(roles) == 1 else 'them'} with {options}{otherwise}"
    )


def _no_header(columns: Columns, roles: Sequence[str]) -> InputError:
    first_row = some([cells[0][:30] for cells in columns.sample], _NAMED_COLUMNS)
    needs_time = "time" in columns.kind.roles and "time" not in {*columns.positions, *roles}
    wanted = ["time", *roles] if needs_time else list(roles)
    likely = _likely_positions(columns, wanted)
    options = " ".join(columns.option(role, likely.get(role, "NUMBER")) for role in wanted)
    return InputError(
        f"the header is missing, as the first row holds data ({first_row}); add one, or give the "
        f"columns by number, {'perhaps ' if likely else ''}as {options}"
    )


def _likely_positions(columns: Columns, roles: Sequence[str]) -> dict[str, int]:
    """The first column of times, and columns of decimals if they are just enough."""

    def holding(pattern: str) -> list[int]:
        return [at for at in columns.unused() if looks.holds(columns.sample[at], pattern)]

    times = holding(f"{looks.CLOCK}|{looks.UNIX_TIME}")
    likely = {"time": times[0]} if times and "time" in roles else {}
    axes = [role for role in roles if role.endswith(("lon", "lat"))]
    decimals = [at for at in holding(looks.DECIMAL) if at not in times]
    if len(axes) == len(decimals) and len(axes) in (2, 4):
        first, second = (
            looks.holds(columns.sample[at], looks.INHABITED_LATITUDE) for at in decimals[:2]
        )
        if first != second:
            likely |= {role: decimals[n ^ first] for n, role in enumerate(axes)}
    return likely
