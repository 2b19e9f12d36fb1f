"""Unpacking gzip, bzip2, xz and zip. The limit on size applies to what comes out."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from ..errors import InputError
from . import limits

ZIP = b"PK\x03\x04"
# What the libraries raise on an archive that is damaged or encrypted.
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, UnicodeError)
_BLOCK_BYTES = 2**20
_MOST_LAYERS = 3
_NO_FILE = re.compile(r"/$|(^|/)(\.|~\$)[^/]*$")
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}

_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}


# Names the file to take, given a zip archive, its files, and the files that led to it.
Choose = Callable[[zipfile.ZipFile, list[str], list[str]], str]


@contextmanager
def unpacked(path: Path, choose: Choose) -> Iterator[tuple[Path, list[str]]]:
    """The plain file, and for each layer around it the name that was chosen, or nothing.

    The first bytes tell a file's kind, as names are often wrong.
    """
    if path.exists() and not path.is_file():
        raise InputError("is a pipe or a device; save its content to a file first")
    limits.check_size(path.stat().st_size, limits.TABLE_BYTES)
    members: list[str] = []
    with ExitStack() as scratch:
        while open_packed := _opener(path):
            if len(members) == _MOST_LAYERS:
                raise InputError(f"is an archive within {_MOST_LAYERS} others; unpack it first")
            plain = Path(scratch.enter_context(TemporaryDirectory(prefix="ridebench-")), "plain")
            try:
                with open_packed(path) as packed:
                    members.append(_unpack(packed, plain, choose, members))
            except InputError:
                raise
            except (*DAMAGE, OSError, ValueError) as error:
                raise InputError(f"is an archive that cannot be unpacked ({error})") from None
            path = plain
        yield path, members


def _opener(path: Path) -> Callable[[Path], Any] | None:
    """None for a plain file, which a workbook is too."""
    with path.open("rb") as file:
        start = file.read(512)
    if start[257:262] == b"ustar":
        raise InputError("is a tar archive; unpack it first")
    if start.startswith(ZIP):
        with suppress(*DAMAGE, ValueError), zipfile.ZipFile(path) as archive:
            return zipfile.ZipFile if _WORKBOOK_PARTS.isdisjoint(archive.namelist()) else None
        raise InputError("is not a workbook or a zip archive that can be read")
    return next((opener for magic, opener in _STREAMS.items() if start.startswith(magic)), None)


def _unpack(packed: Any, target: Path, choose: Choose, members: list[str]) -> str:
    if not isinstance(packed, zipfile.ZipFile):
        _copy(packed, target)
        return ""
    # macOS and Office add hidden files of their own.
    names = [name for name in packed.namelist() if not _NO_FILE.search(name)]
    name = choose(packed, names, members)
    _check_size(packed.getinfo(name).file_size)
    with packed.open(name) as stream:
        _copy(stream, target)
    return name


def _copy(stream: IO[bytes], target: Path) -> None:
    """An archive's own word on its size is not to be trusted."""
    with target.open("wb") as file:
        while block := stream.read(_BLOCK_BYTES):
            _check_size(file.tell() + len(block))
            file.write(block)


def _check_size(size: int) -> None:
    try:
        limits.check_size(size, limits.TABLE_BYTES)
    except InputError as error:
        raise InputError(f"unpacked, it {error.problem}") from None
