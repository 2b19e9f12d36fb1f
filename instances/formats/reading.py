"""Reading and writing instance files."""

import hashlib
from dataclasses import replace

from ..datasets.catalog import generated_name, locate
from ..generators.services import RECIPES, generate
from ..problem import Instance
from ..support.decoding import is_json
from ..support.files import PathLike, read_bytes, reading, text_of, write_text
from .classical import as_published, parse_classical
from .json_documents import format_json, parse_json
from .json_format import check_request_count, from_document, to_document
from .vroom import from_vroom, is_vroom
from .vrplib import parse_vrplib
from .vrplib_parts import is_vrplib


def read(source: PathLike) -> Instance:
    """Read an instance from a file, or by its name.

    Parameters
    ----------
    source
        A file in ridebench's or VROOM's JSON, VRPLIB, or the form of Li & Lim, Cordeau, Sartori-
        Buriol, Malheiros or Mitrovic-Minic, told apart by content; one of ``"paper"``, ``"paper-
        fast"`` and ``"paper-untimed"``; one of the set `services`, such as ``"shuttle-small"``; or
        a downloaded instance such as ``"lc101"``.

    Raises
    ------
    InputError
        Names the file and the field at fault.
    """
    with reading(source):
        if name := generated_name(source):
            return replace(generate(**RECIPES[name]._asdict()), name=name)
        path = locate(source)
        content = read_bytes(path)
        text = text_of(content, source)
        if is_json(text):
            check_request_count(text)
            document = parse_json(text)
            return (from_vroom if is_vroom(document) else from_document)(document, path.stem)
        if is_vrplib(text):
            return parse_vrplib(text, path.stem)
        instance = as_published(parse_classical(text, path.stem))
    object.__setattr__(instance, "_file_sha256", hashlib.sha256(content).hexdigest())
    return instance


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON, atomically."""
    write_text(path, format_json(to_document(instance)) + "\n")
