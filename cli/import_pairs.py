"""The options of `ridebench import` that are given as NAME=VALUE, once for each name."""

from typing import Any

from ..instances import InputError
from ..instances.formats.text_lines import number_in
from ..instances.support import validation as valid

PAIRED = ("resource", "mobility", "cleaning")

_Entries = list[str] | None


def differences(resource: _Entries, mobility: _Entries, cleaning: _Entries) -> dict[str, Any]:
    """As `import_trips` takes them."""
    options: dict[str, Any] = {}
    if resource:
        options["resources"] = _numbers("--resource", resource, "NAME=N, such as wheelchair=1")
    if mobility:
        options["mobility"] = _pairs("--mobility", mobility, "WORD=PLACE, such as Walker=seat")
    if cleaning and len(cleaning) == 1 and "=" not in cleaning[0]:
        options["cleaning"] = valid.checked("--cleaning", cleaning[0], number_in)
    elif cleaning:
        options["cleaning"] = _numbers("--cleaning", cleaning, "GROUP=MIN, such as high-risk=12")
    return options


def _numbers(flag: str, entries: list[str], form: str) -> dict[str, float]:
    pairs = _pairs(flag, entries, form)
    return {name: valid.checked(flag, value, number_in) for name, value in pairs.items()}


def _pairs(flag: str, entries: list[str], form: str) -> dict[str, str]:
    pairs = {}
    for entry in entries:
        name, _, value = map(str.strip, entry.rpartition("="))
        if not name or not value:
            raise valid.unexpected(f"{flag} {form}", entry)
        if name in pairs:
            raise InputError(f"names {name!r} twice", flag)
        pairs[name] = value
    return pairs
