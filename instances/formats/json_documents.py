"""What the JSON instance and solution files have in common."""

import json
import re
import reprlib
from collections.abc import Collection
from typing import Any

from ..errors import InputError, suggestion
from ..support import limits
from ..support import validation as valid

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_TOO_DEEP = f"the JSON is nested deeper than the limit of {limits.NESTING} levels"


def parse_json(text: str) -> Any:
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeated_keys)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"broken JSON: {error.msg}", where) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None


def _check_nesting(text: str) -> None:
    outside_strings = _STRING.sub(b"", text.encode(errors="replace"))
    brackets = outside_strings.translate(bytes.maketrans(b"{}", b"[]"), _NOT_BRACKETS)
    for _ in range(limits.NESTING):
        # Each pass removes the innermost level.
        brackets = brackets.replace(b"[]", b"")
    if b"[]" in brackets:
        raise InputError(_TOO_DEEP)


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"the key {reprlib.repr(key)} appears twice in one object")
        members[key] = value
    return members


def members(value: object, required: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    """The members of a JSON object that has all `required` keys and no unknown one."""
    if not isinstance(value, dict):
        raise valid.unexpected("an object", value)
    for key in value:
        if key not in required and key not in optional:
            hint = suggestion(key, [*required, *optional])
            raise InputError(f"unknown key {reprlib.repr(key)}; {hint}")
    for key in required:
        if key not in value:
            raise InputError("is missing", key)
    return dict(value)


def check_format(document: object, newest: int) -> None:
    """Refuse a file from a later release. Call it first: such a file may have unknown keys."""
    if isinstance(document, dict) and "format" in document:
        version = valid.checked("format", document["format"], valid.count)
        if version > newest:
            problem = f"version {version} needs a newer ridebench; this one reads up to {newest}"
            raise InputError(problem, "format")


def format_json(value: Any, indent: str = "") -> str:
    """JSON with a line per request, stop or matrix row, so that it reads and diffs well."""
    inner = indent + "  "
    if isinstance(value, dict) and (not indent or any(map(_is_table, value.values()))):
        lines = [f'{inner}"{key}": {format_json(item, inner)}' for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if _is_table(value):
        return "[\n" + ",\n".join(inner + format_json(row, inner) for row in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _is_table(value: object) -> bool:
    return (
        isinstance(value, list | tuple)
        and bool(value)
        and isinstance(value[0], dict | list | tuple)
    )
