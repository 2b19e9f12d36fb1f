"""Warnings about columns: guesses that could go two ways, and unused ones that may matter."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..options import SECONDS_IN
from ..report import some, typed
from . import looks
from .matching import CANCELLING, PLACE_ROLE, STATUS, Columns
from .names import has_remark, readings, respelled, squeezed, unit_in
from .roles import BOOKED, COUNTS, FLEET, LABELS, NODE, NOT_MODELLED, OBSERVED, TRAVEL, TRIP


class _Sign(NamedTuple):
    """A column may be `role` if part of its name matches `called` and its cells match `holds`."""

    role: str
    called: str
    holds: str


_MOMENT = f"{looks.CLOCK}|{looks.UNIX_TIME}"
_AMOUNT = f"{looks.CLOCK}|{looks.NUMBER}"
_MONEY = r"\D{0,3}[\d., ]+\D{0,4}"
_TIMED = "time|时间|zeit|heure|hora"
_ARRIVING = "drop|arriv|appoint|appt|deadline|due|deliver|end|到达|下车|ankunft|termin"
_PEOPLE = "passeng|pax|seat|rider|people|person|party|adult|occup|size|人数|乘客|fahrg|platz"
_COMPANIONS = "escort|compani|attendant|pca|guest|child|infant|additional|extra(?!s?$)|陪|begleit"
_HOW_MANY = f"{looks.SMALL_COUNT}|{looks.YES}|{looks.NO}"
_CHAIR = "wheel|rollst|轮椅|^wc"
_COUNT = "(?<!ac)(?<!dis)count(?![yr])|qty|quantity|numberof|^num|anzahl|数量"

# The first sign that fits decides.
_SIGNS = {
    TRIP: [
        _Sign("max_ride", "(max|limit).*(ride|board|vehicle|travel)|ride.*(max|limit)", _AMOUNT),
        _Sign("max_wait", "max.*wait|wait.*(max|limit)", _AMOUNT),
        _Sign("service", "dwell|(service|load|loading|boarding)(time|dur|min|sec)", looks.NUMBER),
        _Sign("anchor", "", f"(?=.{{3}})({looks.LEAVE_AT}|{looks.ARRIVE_BY})"),
        _Sign("date", "", looks.DAY),
        _Sign("latest_dropoff", _ARRIVING, _MOMENT),
        _Sign("latest_dropoff", f"deadline|^due|({_ARRIVING}).*({_TIMED})", looks.NUMBER),
        _Sign("time", "", _MOMENT),
        _Sign("time", _TIMED, looks.NUMBER),
        _Sign("wheelchairs", _CHAIR, _HOW_MANY),
        _Sign("mobility", "mobilit|disab", ".+"),
        _Sign("mobility", "", looks.PLAIN_MOBILITY),
        _Sign("private", "privat|exclusiv|alone", f"{looks.YES}|{looks.NO}"),
        _Sign("shared", "^(is)?(shar|pool)(ed|ing)?(ride)?$", f"{looks.YES}|{looks.NO}"),
        _Sign("group", "risk|cohort|infect", ".+"),
        _Sign("extra_seats", _COMPANIONS, looks.SMALL_COUNT),
        _Sign("seats", f"{_PEOPLE}|{_COUNT}|capacity", looks.SMALL_COUNT),
        _Sign("fare", "fare|price|revenue|totalamount|车费|金额", _MONEY),
    ],
    NODE: [_Sign("service", _TIMED, looks.NUMBER)],
    FLEET: [
        _Sign("break", "break|lunch|meal|pause|^rest|休", ".+"),
        _Sign("wheelchairs", f"{_CHAIR}|lift|ramp|accessib", _HOW_MANY),
        _Sign("distance_cost", "(?=.*(km|mile|dist)).*(cost|rate|price|成本|kosten)", _MONEY),
        _Sign("capacity", f"{_PEOPLE}|cap|ambul|座|载", looks.NUMBER),
        _Sign("count", f"{_COUNT}|vehicles|cars|vans|^n$", looks.SMALL_COUNT),
        _Sign("max_duration", "duration|hours|length|时长|dauer", _AMOUNT),
        _Sign("fixed_cost", "^(?!.*(km|mile|hour|dist)).*(cost|成本|kosten)", _MONEY),
        _Sign("latest", "end|until|off|close|finish|stop|out$|结束", _MOMENT),
        _Sign("earliest", "", _MOMENT),
        _Sign("latest", "shiftend|until|(end|finish).*(time|hour)", looks.NUMBER),
        _Sign("earliest", f"shift|{_TIMED}|hour", looks.NUMBER),
    ],
    TRAVEL: [
        _Sign("distance", "dist|km|mile|length", looks.NUMBER),
        _Sign("time", f"{_TIMED}|dur|min|sec", _AMOUNT),
    ],
}
_MEANINGS = {
    "time": "the time of the pickup",
    "date": "the day",
    "anchor": "whether a time is to leave at or to arrive by",
    "latest_dropoff": "a time to arrive by",
    "seats": "the size of the party",
    "extra_seats": "people who come along",
    "attendants": "people who come along",
    "ambulatory": "how many of the party take a seat",
    "wheelchairs": "how many of the party are in a wheelchair",
    "mobility": "the kind of place that a rider needs",
    "group": "a group that rides apart from the others",
    "private": "whether a ride is private",
    "shared": "whether a ride may be shared",
    "fleet.wheelchairs": "the number of wheelchair places",
    "fleet.distance_cost": "the cost per km or mile",
    "max_ride": "the longest ride",
    "max_wait": "the longest wait",
    "service": "the time that a stop takes",
    "fleet.count": "how many vehicles a row stands for",
    "fleet.earliest": "the start of a shift",
    "fleet.latest": "the end of a shift",
}
_PARTY_SIZE = r"([1-9]|1[0-2])([.,]0+)?"
# These measure or label a trip that has taken place.
_RECORD = re.compile(
    "^(?!.*(max|limit))(.*(duration|elapsed|birth|^dob|id$|type$|flag$|时长)"
    "|(trip|trav|travel|invehicletravel|ride|wait|waiting|normal)(time|sec|min))"
)
_ENDING = re.compile("drop|end|stop|arriv|scene|actual|finish|complet|updat|^etime|下车|结束|到达")
_TO_THE_SECOND = re.compile(r".*:\d\d:(?!00)\d\d.*|1\d{8}[1-9]")


def doubts_about_guesses(columns: Columns) -> Iterator[str]:
    """Of a name with two readings, or a count with a remark, unless the table settles it."""
    for role, at in columns.positions.items():
        names = None if role in columns.chosen else columns.names_for(role, at)
        rival = names.rival if names else None
        if names and role in COUNTS:
            # Whatever ones and zeros measure, they do no harm as a count.
            is_large = any(looks.is_like(c, r"([2-9]|[1-9]\d).*") for c in columns.sample[at])
            is_unsure = rival is not None or has_remark(columns.names[at])
            rival = "" if is_large and is_unsure else None
        if rival is None or rival in columns.positions or rival in columns.chosen:
            continue
        other = f"it is {_meaning(columns, rival)}, {columns.option(rival, at)}"
        yield (
            f"{_called(columns, at)} is read as {_meaning(columns, role)}. If so, say "
            f"{columns.keeping(role)}; if {other if rival else 'not, ' + columns.option(role, '')}"
        )


def doubts_about_unused(columns: Columns, needless: set[str]) -> Iterator[str]:
    """Naming a role with `--column` settles the doubts about it, as does its being `needless`."""
    fitted = [
        at for r, at in columns.positions.items() if r in OBSERVED and r not in columns.chosen
    ]
    for at in columns.unused() + fitted:
        role = (
            None
            if at in columns.statuses
            else _rival_role(columns, at) or _likely_role(columns, at)
        )
        if role is None or role in columns.chosen or role in needless:
            continue
        use = "only serves to fit the speed" if at in fitted else "is not used"
        if role in NOT_MODELLED:
            advice = f"{NOT_MODELLED[role].capitalize()}, or else say"
        else:
            advice = f"If it is {_meaning(columns, role)}, say {columns.option(role, at)}; if not,"
        yield f"{_called(columns, at)} {use}. {advice} {columns.keeping(role)}"


def doubts_about_status(columns: Columns, at: int, rows_with: Mapping[str, int]) -> Iterator[str]:
    """`rows_with` counts each value in the whole of a column that may mark rows as cancelled."""
    name, values = _name(columns, at), sorted(rows_with, key=lambda value: -rows_with[value])
    noes = [value for value in values if looks.is_like(value, rf"{looks.NO}|0[.,]0+")]
    filled = [value for value in values if looks.has_content([value])]
    if re.search(CANCELLING, name):
        off = [value for value in filled if value not in noes]
    else:
        off = [value for value in values if looks.is_like(value, looks.CANCELLED)]
        if not off and len(values) > 1 and re.search(STATUS, name):
            # Codes that mean nothing to us: the commonest is likely the ordinary case.
            off = noes or values[1:]
    if off:
        rest = sorted(rows_with.keys() - off) if len(off) > 5 else []
        option, listed = ("--only", rest) if 0 < len(rest) <= 5 else ("--without", off[:5])
        column = f"{columns.kind.prefix}{columns.header[at] or at + 1}"
        yield (
            f"{_called(columns, at)} is not used, so rows with {some(off, show=repr)} count like "
            f"any other ({sum(map(rows_with.__getitem__, off)):,} in all). To leave them out, say "
            f"{' '.join(typed(option, f'{column}={value}') for value in listed)}; "
            f"to keep them, {columns.keeping('status')}"
        )


def _called(columns: Columns, at: int) -> str:
    return f"{columns.kind.label} column {columns.header[at] or at + 1!r}".lstrip()


def _meaning(columns: Columns, role: str) -> str:
    return _MEANINGS.get(columns.kind.prefix + role, f"the {role.replace('_', ' ')}")


def is_about_the_end(columns: Columns, at: int) -> bool:
    return re.search(f"{_ENDING.pattern}|{_ARRIVING}|pay|支付", _name(columns, at)) is not None


def _name(columns: Columns, at: int) -> str:
    return squeezed(columns.names[at])


def _rival_role(columns: Columns, at: int, name: str = "") -> str | None:
    """The role that the column would have, but for a better name. Ids and places do no harm."""
    for role in columns.kind.roles if looks.has_content(columns.sample[at]) else ():
        if (
            role not in ("id", *LABELS)
            and not PLACE_ROLE.fullmatch(role)
            and columns.names_for(role, at, name)
        ):
            return _beside(columns, role, at) if role == "extra_seats" else role
    return None


def _likely_role(columns: Columns, at: int) -> str | None:
    name, cells = _name(columns, at), columns.sample[at]
    if columns.kind is TRIP and _is_record(name, cells):
        return None
    # A header in minutes measures a time, whatever else it says.
    is_timed = unit_in(columns.names[at]) in SECONDS_IN and "(s)" not in columns.names[at][-3:]
    for role, called, holds in _SIGNS.get(columns.kind, ()):
        if (
            is_timed
            and role in COUNTS
            and columns.kind is TRIP
            and looks.holds(cells, looks.NUMBER)
        ):
            return "service"
        if re.search(called, name) and looks.holds(cells, holds):
            return _beside(columns, role, at)
    known = (names for tiers in columns.kind.roles.values() for names in tiers)
    misspelt = _rival_role(columns, at, respelled(columns.names[at], known))
    return misspelt if misspelt and misspelt not in columns.positions else _by_values(columns, at)


def _by_values(columns: Columns, at: int) -> str | None:
    """Whatever its name, a column of small numbers may be the seats that a table lacks."""
    cells = columns.sample[at]
    if columns.kind is FLEET and "capacity" not in columns.positions:
        is_size = looks.holds(cells, looks.SMALL_COUNT) and not {"0", "1"} & set(cells)
        return "capacity" if is_size else None
    is_label = any({"ID", "CODE", "PLACE"} & {*each} for each in readings(columns.names[at]))
    if columns.kind is not TRIP or is_label or {"seats", "ambulatory"} & columns.positions.keys():
        return None
    sizes = [cell for cell in cells if looks.is_like(cell, _PARTY_SIZE)]
    counts_rows = len(cells) > 2 and sizes[:3] == ["1", "2", "3"] and len({*cells}) == len(cells)
    has_parties = len(sizes) > 0.9 * len(cells) and {*sizes} - {"1", "1.0"}
    return "seats" if has_parties and not counts_rows else None


def _is_record(name: str, cells: Sequence[str]) -> bool:
    """Nobody asks to arrive at 08:09:13."""
    is_clocked = _ENDING.search(name) and any(map(_TO_THE_SECOND.fullmatch, cells))
    return bool(is_clocked or (_RECORD.match(name) and not looks.holds(cells, looks.DATED_CLOCK)))


def _beside(columns: Columns, role: str, at: int) -> str | None:
    """What a column is likely to be if another one has its role."""
    if columns.kind is FLEET and role in ("earliest", "latest"):
        return "break" if {"earliest", "latest"} <= columns.positions.keys() else role
    if columns.kind is not TRIP or role not in columns.positions:
        return role
    if role == "time" and not columns.is_called(role, BOOKED):
        pairs = zip(columns.sample[at], columns.sample[columns.positions[role]], strict=True)
        is_later = all((len(own), own) > (len(time), time) for own, time in pairs if own)
        return "latest_dropoff" if is_later else role
    role = {"seats": "extra_seats"}.get(role, role)
    if role == "extra_seats" and role in columns.positions:
        return "attendants"
    return None if role == "fare" else role
