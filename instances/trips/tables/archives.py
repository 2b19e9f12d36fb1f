"""Finding the table in a packed file or a zip archive."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ...errors import InputError
from ...support import compression, limits
from ...support.compression import DAMAGE, ZIP, first_bytes, is_compressed
from ...support.decoding import decode
from ..columns.matching import Matcher
from .parts import Choice
from .text_files import find_layout

_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_BINARY_TABLES = (".parquet", ".xlsx", ".xls", ".ods", ".zip", ".gz", ".bz2", ".xz")
_HEAD_BYTES = 2**16
_MOST_LAYERS = 3
_MOST_FILES = 1000


@contextmanager
def unpacked(choice: Choice, matcher: Matcher) -> Iterator[tuple[Path, Choice, list[str]]]:
    """The table's own file, what is left to choose in it, and the members that led there."""
    path, members = choice.file, []
    if not _is_archive(path):
        yield path, choice, []
        return
    with TemporaryDirectory(prefix="ridebench-") as folder:
        for layer in range(_MOST_LAYERS):
            packed, path = path, Path(folder, str(layer))
            with compression.unpacking():
                members.append(_unpack(packed, path, choice, matcher))
            if members[-1] == choice.part:
                choice = choice._replace(part=None)
            if not _is_archive(path):
                yield path, choice, members
                return
    raise InputError(f"is an archive within {_MOST_LAYERS} others; unpack it first")


def _is_archive(path: Path) -> bool:
    start = first_bytes(path)
    if start[257:262] == b"ustar":
        raise InputError("is a tar archive; unpack it first")
    if start.startswith(ZIP):
        with suppress(*DAMAGE, ValueError), zipfile.ZipFile(path) as archive:
            return _WORKBOOK_PARTS.isdisjoint(archive.namelist())
        raise InputError("is not a workbook or a zip archive that can be read")
    return is_compressed(start)


def _unpack(packed: Path, target: Path, choice: Choice, matcher: Matcher) -> str:
    if is_compressed(first_bytes(packed)):
        compression.decompress(packed, target)
        return ""
    with zipfile.ZipFile(packed) as archive:
        name = _member(archive, choice, matcher)
        compression.extract(archive, name, target)
    return name


def _member(archive: zipfile.ZipFile, choice: Choice, matcher: Matcher) -> str:
    def score(name: str) -> int | None:
        if name.lower().endswith(_BINARY_TABLES):
            return None
        with archive.open(name) as stream, suppress(InputError):
            head = io.StringIO(decode(stream.read(_HEAD_BYTES))[0])
            return find_layout(head.readlines(), matcher)[1].known
        return 0

    names = compression.visible_files(archive)
    limits.check_count(len(names), _MOST_FILES, "files in an archive")
    # With one file, the part that was named may be a sheet of it.
    is_alone = len(names) == 1 and names[0].lower().endswith(_BINARY_TABLES)
    return names[0] if is_alone else choice.among(names, "file", score)
