"""Reading text from files, and writing files atomically."""

import errno
import os
import secrets
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, in_file
from . import limits
from .decoding import decode, is_json

PathLike = str | os.PathLike[str]


@contextmanager
def reading(path: object) -> Iterator[None]:
    """Turn what can go wrong while `path` is read into an error that names it."""
    with in_file(path):
        try:
            yield
        except MemoryError:
            raise InputError("is too large for the memory at hand") from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None


def read_bytes(path: PathLike) -> bytes:
    with reading(path), Path(path).open("rb") as file:
        limits.check_size(os.fstat(file.fileno()).st_size, limits.FILE_BYTES)
        # A pipe does not tell its size beforehand.
        content = file.read(limits.FILE_BYTES + 1)
        limits.check_size(len(content), limits.FILE_BYTES)
        return content


def read_text(path: PathLike) -> str:
    with reading(path):
        return text_of(read_bytes(path), path)


def text_of(content: bytes, path: PathLike) -> str:
    text, encoding = decode(content)
    if encoding.is_guess and is_json(text):
        advice = "save it as UTF-8 if names look wrong"
        warnings.warn(
            f"{path} is not UTF-8 and was read as {encoding.name}; {advice}", stacklevel=1
        )
    return text


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block has succeeded.

    It has the suffix of `path`, for writers that choose their format by it.
    """
    # Resolved, so that a link is written through rather than replaced.
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(8)}.part{Path(path).suffix}"
    try:
        with _writing(path):
            if _is_stream(path):
                yield Path(path)
                return
            target.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            with suppress(FileNotFoundError):
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
    finally:
        with suppress(OSError):
            # Windows would not remove it while it is read-only.
            scratch.chmod(0o600)
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def duplicate(source: Path, target: Path) -> None:
    """By a hard link where there are such, which is safe as files are replaced and not edited."""
    with _writing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            target.hardlink_to(source)
        except OSError:
            shutil.copyfile(source, target)


def remove(path: Path) -> None:
    with _writing(path, "removed"):
        path.unlink(missing_ok=True)


def check_writable(path: PathLike) -> None:
    """Raise now what writing `path` would raise after a long solve. Leaves nothing behind."""
    target = Path(os.path.realpath(path))
    with _writing(path):
        if target.is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if not _is_stream(path):
            nearest = next(folder for folder in target.parents if folder.exists())
            tempfile.TemporaryFile(dir=nearest).close()


def _is_stream(path: PathLike) -> bool:
    return Path(path).is_char_device() or Path(path).is_fifo()


@contextmanager
def _writing(path: PathLike, action: str = "written") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"cannot be {action}: {error.strerror or error}"
        if isinstance(error, PermissionError) and os.path.lexists(path):
            problem += "; close it if it is open, in Excel say, or make it and its folder writable"
        raise InputError(problem, file=str(path)) from None
