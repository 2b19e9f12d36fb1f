"""The user's OSRM server as a source of routes. It is asked for tables, block by block."""

import json
import re
import time
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit, urlunsplit

import numpy as np
import requests
from urllib3.exceptions import HTTPError, InvalidHeader, ReadTimeoutError
from urllib3.util import Retry

from ..errors import InputError
from ..matrices import NO_ROAD, Floats
from ..travel import Travel, great_circle
from .planner import OnProgress, Survey
from .streets import OPENSTREETMAP, TICKS, Streets

T = TypeVar("T")

# What osrm-routed allows unless it is told otherwise.
_USUAL_SIDE = 100

_PAUSES_BEFORE_RETRY = (0.5, 2.0, 5.0)
_LONGEST_PAUSE, _SECONDS_TO_CONNECT = 60, 5
_PASSING_TROUBLE = (408, 429, 500, 502, 503, 504)
_TOO_LONG = (413, 414, 431)
# Fifty times the largest table that is asked for.
_MOST_BYTES = 10**7
_SERVICE = re.compile(r"/(?:table|route|nearest|trip|match)(?:/v1(?:/([^/]+).*)?)?$")
_THIS_MACHINE = re.compile(r"localhost|127(\.\d+){3}|::1")


class _Block(NamedTuple):
    """`km_off` is how far each origin, and then each destination, lies from a street."""

    km: Floats
    minutes: Floats
    km_off: Floats


class _TooBigError(InputError):
    """The server wants smaller tables."""


class _PassingError(Exception):
    """Trouble that another attempt may escape, and how long the server asks to be left alone."""

    def __init__(self, problem: str, pause: float = 0) -> None:
        super().__init__(problem)
        self.pause = pause


class OsrmPlanner:
    def __init__(self, url: str, timeout: float) -> None:
        self._server = _Server(url, timeout)
        self._side = _USUAL_SIDE
        self.description = f"the OSRM server at {self._server.name}"

    def survey(self, origins: Floats, destinations: Floats) -> Survey:
        def ask() -> Survey:
            parts = self._parts(len(origins))
            blocks = [self._block(origins[part], destinations[part]) for part in parts]
            return Survey(
                np.concatenate([block.km_off.reshape(2, -1).T for block in blocks]),
                np.concatenate([(b.km + b.minutes).diagonal() < NO_ROAD for b in blocks]),
            )

        return self._in_blocks_that_fit(ask)

    def travel(self, points: Floats, on_progress: OnProgress) -> Travel:
        km, minutes = np.empty((2, len(points), len(points)))

        def ask() -> None:
            blocks = list(product(self._parts(len(points)), repeat=2))
            for done, (rows, columns) in enumerate(blocks, start=1):
                block = self._block(points[rows], points[columns])
                km[rows, columns], minutes[rows, columns] = block.km, block.minutes
                on_progress(done, len(blocks))

        self._in_blocks_that_fit(ask)
        return Travel("matrix", distance=km, time=minutes, streets=Streets(credit=OPENSTREETMAP))

    def _in_blocks_that_fit(self, ask: Callable[[], T]) -> T:
        """The first block is the largest, so starting again loses little."""
        while True:
            try:
                return ask()
            except _TooBigError:
                if self._side == 1:
                    raise
                self._side //= 2
            finally:
                self._server.close()

    def _parts(self, count: int) -> list[slice]:
        return [slice(first, first + self._side) for first in range(0, count, self._side)]

    def _block(self, origins: Floats, destinations: Floats) -> _Block:
        points, shape = np.vstack([origins, destinations]), (len(origins), len(destinations))
        numbers = list(map(str, range(len(points))))
        answer = self._server.table(
            ";".join(f"{east:.6f},{north:.6f}" for east, north in points),
            f"sources={';'.join(numbers[: shape[0]])}&destinations={';'.join(numbers[shape[0] :])}"
            "&annotations=duration,distance",
        )
        if "distances" not in answer:
            raise self._server.error("the answer has no distances, as from OSRM before 5.19")
        try:
            waypoints = answer["sources"] + answer["destinations"]
            snapped = _numbers([each["location"] for each in waypoints], points.shape)
            km = _legs(answer["distances"], shape, 1000)
            minutes = _legs(answer["durations"], shape, 60)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise self._server.error("the answer is not the table that was asked for") from None
        return _Block(km, minutes, np.nan_to_num(great_circle(points, snapped), nan=NO_ROAD))


class _Server:
    """The table service. `url` may name a service and a profile, and carry a key as its query.

    Attributes
    ----------
    name
        The address without a password or a key, for messages.
    """

    def __init__(self, url: str, timeout: float) -> None:
        parts = urlsplit(url)
        path = parts.path.rstrip("/")
        root, profile = path, "driving"
        if service := _SERVICE.search(path):
            root, profile = path[: service.start()], service[1] or profile
        self._table = urlunsplit((parts.scheme, parts.netloc, f"{root}/table/v1/{profile}", "", ""))
        self._query, self._timeout = parts.query, timeout
        self.name = urlunsplit((parts.scheme, parts.netloc.rpartition("@")[2], root, "", ""))
        self._session = requests.Session()
        # A proxy would take this machine's address for its own.
        self._session.trust_env = not _THIS_MACHINE.fullmatch(parts.hostname or "")

    def table(self, coordinates: str, query: str) -> dict[str, Any]:
        url = f"{self._table}/{coordinates}?{'&'.join(filter(None, (query, self._query)))}"
        for pause in _PAUSES_BEFORE_RETRY:
            try:
                return self._attempt(url)
            except _PassingError as trouble:
                time.sleep(max(pause, trouble.pause))
        try:
            return self._attempt(url)
        except _PassingError as trouble:
            raise self.error(f"after {len(_PAUSES_BEFORE_RETRY) + 1} tries, {trouble}") from None

    def error(self, problem: str) -> InputError:
        return InputError(problem, file=self.name)

    def close(self) -> None:
        self._session.close()

    def _attempt(self, url: str) -> dict[str, Any]:
        response, content = self._fetch(url)
        status = response.status_code
        if status in _PASSING_TROUBLE:
            raise _PassingError(f"the server still answers {status}", _pause_asked(response))
        if response.is_redirect:
            target = response.headers["Location"].partition("/table/")[0].partition("?")[0][:200]
            raise self.error(f"the server points to {target}; if you trust it, say --osrm {target}")
        answer = _json_object(content)
        if status in _TOO_LONG or answer.get("code") == "TooBig":
            raise _TooBigError("the server refuses even the smallest table", file=self.name)
        if "code" not in answer:
            doubt = "refuses access" if status in (401, 403) else "is no OSRM server"
            raise self.error(f"the answer has status {status} and no table, so this {doubt}")
        if answer["code"] != "Ok":
            told = f"{answer['code']}: {answer.get('message', 'no reason given')}"
            raise self.error(f"the server answers {told[:200]}")
        return answer

    def _fetch(self, url: str) -> tuple[requests.Response, bytes]:
        """No redirect is followed: the trips go only where the user has said."""
        deadline, content = time.monotonic() + self._timeout, b""
        timeouts = min(_SECONDS_TO_CONNECT, self._timeout), self._timeout
        try:
            with self._session.get(url, timeout=timeouts, stream=True, allow_redirects=False) as r:
                # Piece by piece, so that an answer that trickles meets the deadline too.
                while piece := r.raw.read1(2**16, decode_content=True):
                    content += piece
                    if len(content) > _MOST_BYTES:
                        raise self.error("the answer is far too long for a table")
                    if time.monotonic() > deadline:
                        raise requests.ReadTimeout
                return r, content
        except requests.exceptions.SSLError:
            raise self.error("https failed: the server has none, or a bad certificate") from None
        except (requests.ReadTimeout, ReadTimeoutError):
            raise _PassingError(
                f"the server has not answered within {self._timeout:g} s; "
                f"--osrm-timeout {5 * self._timeout:g} waits longer"
            ) from None
        except (requests.RequestException, HTTPError):
            raise _PassingError(
                "the server cannot be reached or breaks off; check that osrm-routed runs there"
            ) from None


def _numbers(rows: Any, shape: tuple[int, ...]) -> Floats:
    """null becomes NaN."""
    array = np.array(rows, float)
    if array.shape != shape or (abs(array) > 2**31).any():
        raise ValueError(shape)
    return array


def _legs(rows: Any, shape: tuple[int, int], per_unit: float) -> Floats:
    # OSRM's rounding makes a few short legs slightly negative.
    legs = np.rint(_numbers(rows, shape).clip(min=0) / per_unit * TICKS) / TICKS
    return np.where(np.isnan(legs), NO_ROAD, legs)


def _pause_asked(response: requests.Response) -> float:
    """`Retry-After` is a number of seconds or a date."""
    try:
        return min(Retry().parse_retry_after(response.headers["Retry-After"]), _LONGEST_PAUSE)
    except (KeyError, InvalidHeader, ValueError, OverflowError):
        return 0


def _json_object(content: bytes) -> dict[str, Any]:
    try:
        answer = json.loads(content)
    except (ValueError, RecursionError):
        return {}
    return answer if isinstance(answer, dict) else {}
