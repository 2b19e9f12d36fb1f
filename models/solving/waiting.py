"""Waiting for another thread without going deaf to Ctrl-C."""

from collections.abc import Collection
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from typing import Any

# Windows delivers Ctrl-C only once a wait on a lock has ended.
_LONGEST_WAIT_SECONDS = 0.1


def await_all(futures: Collection[Future[Any]]) -> None:
    """Return when all have succeeded, or raise the error of one as soon as it has failed."""
    while futures:
        done, futures = wait(futures, _LONGEST_WAIT_SECONDS, FIRST_EXCEPTION)
        for future in done:
            future.result()
