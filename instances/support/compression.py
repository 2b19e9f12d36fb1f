"""Unpacking gzip, bzip2 and xz. The limit on size applies to what comes out."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ..errors import InputError
from . import limits

ZIP = b"PK\x03\x04"
# What the libraries raise on an archive that is damaged or encrypted.
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, UnicodeError)
_BLOCK_BYTES = 2**20

_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}


def first_bytes(path: Path) -> bytes:
    """Enough to tell a file's kind, as names are often wrong."""
    with path.open("rb") as file:
        return file.read(512)


def is_compressed(start: bytes) -> bool:
    return start.startswith(tuple(_STREAMS))


def decompress(packed: Path, target: Path) -> None:
    start = first_bytes(packed)
    open_stream = next(opener for magic, opener in _STREAMS.items() if start.startswith(magic))
    with open_stream(packed) as stream:
        _copy(stream, target)


def extract(archive: zipfile.ZipFile, name: str, target: Path) -> None:
    _check_size(archive.getinfo(name).file_size)
    with archive.open(name) as stream:
        _copy(stream, target)


def visible_files(archive: zipfile.ZipFile) -> list[str]:
    """macOS and Office add hidden files of their own."""
    return [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not name.rpartition("/")[2].startswith((".", "~$"))
    ]


@contextmanager
def unpacking() -> Iterator[None]:
    """Turn what a damaged archive raises into an error for the user."""
    try:
        yield
    except InputError:
        raise
    except (*DAMAGE, OSError, ValueError) as error:
        raise InputError(f"is an archive that cannot be unpacked ({error})") from None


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
