"""Telling instances apart by content."""

import hashlib
import json

from .json_format import to_document
from .problem import Instance

_LABELS = ("format", "name", "units")


def fingerprint(instance: Instance) -> str:
    """A SHA-256 of everything but the name and the unit labels, whatever file it came from."""
    content = {key: part for key, part in to_document(instance).items() if key not in _LABELS}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
