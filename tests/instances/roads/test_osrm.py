"""`--osrm`, against a mock on loopback that can be told to misbehave."""

import json
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from ridebench.instances import InputError, read, write
from ridebench.instances.roads import osrm
from tests.support import grid_town as town

TRIPS = town.trips_to_every_corner()


def metres(origins, destinations):
    """Along the axes, and 100 more when going west."""
    steps = destinations[None] - origins[:, None]
    return 1e5 * abs(steps).sum(axis=2) + 100 * (steps[..., 0] < 0)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requested.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silent":
            self.server.is_done.wait()
            return
        status, content = fault if isinstance(fault, tuple) else self.table()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Location", f"{self.server.url}/moved{self.path}")
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()
        self.wfile.write(content[: 10 if fault == "cut" else None].encode())

    def table(self):
        url = urlsplit(self.path)
        pairs = url.path.rpartition("/")[2].split(";")
        points, query = np.array([pair.split(",") for pair in pairs], float), parse_qs(url.query)
        ends = {
            side: points[np.array(query[side][0].split(";"), int)]
            for side in ("sources", "destinations")
        }
        distances = metres(*ends.values())
        if distances.size > self.server.most_cells:
            return 400, '{"code": "TooBig"}'
        answer = {"code": "Ok", "distances": distances.tolist()}
        answer["durations"] = (distances / 10).tolist()
        answer |= {side: [{"location": at} for at in ends[side].tolist()] for side in ends}
        self.server.edit(answer)
        return 200, json.dumps(answer)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "_PAUSES_BEFORE_RETRY", (0, 0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.requested, server.faults, server.most_cells = [], [], 10_000
        server.retry_after = "0"
        server.edit, server.is_done = lambda answer: None, threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.is_done.set()
        server.shutdown()


def assert_has_the_servers_legs(instance):
    km = metres(*[np.array(instance.locations)] * 2) / 1000
    assert len(instance.requests) == len(TRIPS)
    assert np.allclose(instance.travel.distance, km, atol=1e-4)
    assert np.allclose(instance.travel.time, km / 0.6, atol=1e-4)


def test_blocks_shrink_until_the_server_takes_them(imported, server):
    server.most_cells, progress = 150, []
    result = imported(TRIPS, osrm=server.url, on_progress=lambda *step: progress.append(step))
    assert_has_the_servers_legs(result.instance)
    assert progress == [(done, 9) for done in range(1, 10)]


@pytest.mark.parametrize("fault", [(503, ""), (429, ""), "cut", "silent"])
def test_passing_trouble_is_retried(imported, server, fault):
    server.faults = [None, fault]
    assert_has_the_servers_legs(imported(TRIPS, osrm=server.url, osrm_timeout=0.5).instance)
    assert server.requested[1] == server.requested[2]


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([(503, "")] * 4, "after 4 tries, the server still answers 503"),
        (["cut"] * 4, "cannot be reached or breaks off"),
        ([(200, "<html>")], "this is no OSRM server"),
        ([(403, "")], "this refuses access"),
        ([(301, "")], r"points to http://127.0.0.1:\d+/moved;"),
        ([(400, '{"code": "InvalidUrl", "message": "no"}')], "answers InvalidUrl: no"),
        ([(200, '{"code": "Ok", "durations": []}')], "has no distances"),
        ([(200, '{"code": "Ok", "distances": [[1]]}')], "not the table that was asked for"),
        ([(400, '{"code": "TooBig"}')] * 7, "refuses even the smallest table"),
    ],
)
def test_lasting_trouble_is_named(imported, server, faults, message):
    server.faults = list(faults)
    with pytest.raises(InputError, match=message):
        imported(TRIPS, osrm=server.url)
    assert len(server.requested) == len(faults)


@pytest.mark.parametrize(("asked", "pause"), [("7", 7), (30, 30), (900, 60), (-5, 0), ("soon", 0)])
def test_a_busy_server_is_left_alone_as_long_as_it_asks(
    imported, server, monkeypatch, asked, pause
):
    """A number stands for the date so many seconds from now."""
    now, pauses = 2_000_000_000, []
    monkeypatch.setattr(time, "time", lambda: now)
    monkeypatch.setattr(time, "sleep", pauses.append)
    server.retry_after = asked if isinstance(asked, str) else formatdate(now + asked, usegmt=True)
    server.faults = [(503, "")]
    assert_has_the_servers_legs(imported(TRIPS, osrm=server.url).instance)
    assert pauses == [pause]


def test_a_silent_server_is_given_up(imported, server):
    server.faults = ["silent"] * 4
    with pytest.raises(InputError, match=r"has not answered within 0\.05 s"):
        imported(TRIPS, osrm=server.url, osrm_timeout=0.05)


def test_a_profile_and_a_key_are_sent_but_the_key_is_never_shown(imported, server):
    result = imported(TRIPS, osrm=f"{server.url}/osrm/route/v1/van?key=hidden")
    assert server.requested[0].startswith("/osrm/table/v1/van/")
    assert server.requested[0].endswith("&key=hidden")
    assert result.settings["streets"] == f"the OSRM server at {server.url}/osrm"


def test_trips_that_are_far_off_or_have_no_road_are_left_out(imported, server, tmp_path):
    island, shore, offshore = town.point(4, 4), town.point(2, 0), town.point(2, -1)

    def edit(answer):
        for column, goal in enumerate(answer["destinations"]):
            if tuple(goal["location"]) == offshore:
                goal["location"] = shore
            for row, start in enumerate(answer["sources"]):
                if tuple(start["location"]) == island != tuple(goal["location"]):
                    answer["durations"][row][column] = answer["distances"][row][column] = None

    server.edit = edit
    table = town.trips(((0, 0), (4, 4)), ((4, 4), (0, 0)), ((0, 0), (2, -1)))
    result = imported(table, osrm=server.url)
    assert result.skipped == {
        "with no road from the pickup to the drop-off": [2],
        "with a place over 200 m from any street": [3],
    }
    assert np.isinf(result.instance.travel.time).tolist() == [[False, False], [True, False]]
    write(result.instance, tmp_path / "island.json")
    assert read(tmp_path / "island.json") == result.instance
