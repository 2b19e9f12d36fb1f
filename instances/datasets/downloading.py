"""Fetching the public sets from their pinned addresses."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from ..errors import InputError
from ..support.files import PathLike, check_writable, replacing
from .catalog import PublicFile, files_named, unknown_set

_ORIGIN = "https://raw.githubusercontent.com"
_PAUSES_BEFORE_RETRY = (0.5, 2.0)
_TIMEOUT_SECONDS = 15


def download(
    name: str,
    out: PathLike | None = None,
    *,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Fetch a public set, check each file's SHA-256, and return the files.

    Files that are already there and intact are not fetched again. The environment variable
    ``RIDEBENCH_MIRROR`` replaces the server's address.

    Parameters
    ----------
    name
        ``"li-lim"``, ``"cordeau"``, ``"ropke"``, ``"sartori"``, ``"malheiros"``,
        ``"nyc-trips"`` or ``"nyc-streets"``; a part such as ``"li-lim-100"``; or one instance such
        as ``"lc101"``.
    out
        A folder for the files. By default they go to the cache, where they are found by name.
    on_progress
        Called with the number of files done, and their total.
    """
    files = files_named(name)
    if not files:
        raise unknown_set(name)
    targets = [file.cached if out is None else Path(out) / file.file for file in files]
    for done, (file, target) in enumerate(zip(files, targets, strict=True), start=1):
        if not (target.is_file() and pooch.file_hash(str(target)) == file.sha256):
            if out is not None and target.exists():
                raise InputError("differs from the published file; move it away", file=str(target))
            check_writable(target)
            _fetch(file, target)
        if on_progress:
            on_progress(done, len(files))
    return targets


def _fetch(file: PublicFile, target: Path) -> None:
    server = (os.environ.get("RIDEBENCH_MIRROR") or _ORIGIN).rstrip("/")
    url = f"{server}/{file.repository}/{file.commit}/{quote(file.path)}"
    with replacing(target) as scratch:
        fault = _attempt(url, file.sha256, scratch)
        for pause in _PAUSES_BEFORE_RETRY:
            if fault:
                time.sleep(pause)
                fault = _attempt(url, file.sha256, scratch)
        if fault:
            raise InputError(f"{fault}. Run the command again to go on from this file.", file=url)


def _attempt(url: str, sha256: str, path: Path) -> str:
    """What went wrong, if anything did."""
    try:
        pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=2**16)(url, str(path), None)
    except requests.HTTPError as error:
        return f"the server answered {error.response.status_code}"  # type: ignore[union-attr]
    except requests.exceptions.SSLError:
        return "the server's certificate was not accepted"
    except (requests.ConnectionError, requests.Timeout):
        return "the server cannot be reached; you may be offline, or need HTTPS_PROXY"
    except requests.RequestException as error:
        return f"the transfer failed ({error})"
    return "" if pooch.file_hash(str(path)) == sha256 else "the file's checksum is wrong"
