"""Against a real osrm-routed, which the tests start on loopback. It also judges our own routes."""

import shutil
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import requests

from ridebench.instances.roads.planner import read_roads
from tests.support import grid_town as town
from tests.support.data import SHARED, needs_shared
from tests.support.grid_town import direct_legs
from tests.support.samples import saved

ROUTED = shutil.which("osrm-routed")
pytestmark = pytest.mark.skipif(not ROUTED, reason="osrm-routed is not on the path")


@pytest.fixture
def serve(tmp_path):
    """Starts a server for a file in `tmp_path`, and returns its address."""

    def start(extract, *options):
        profile = next((Path(ROUTED).resolve().parents[1] / "share").glob("**/profiles/car.lua"))
        base = tmp_path / f"{extract.name.partition('.')[0]}.osrm"
        for step in (["osrm-extract", "-p", profile, extract], ["osrm-contract", base]):
            subprocess.run([*step, "--threads", "1", "--verbosity", "ERROR"], check=True)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = str(free.getsockname()[1])
        command = [ROUTED, "--ip", "127.0.0.1", "--port", port, "--threads", "1", *options, base]
        log = running.enter_context((tmp_path / "log").open("w"))
        server = running.enter_context(subprocess.Popen(command, stdout=log))
        running.callback(server.kill)
        # The import's own retries wait for it to listen.
        return f"http://127.0.0.1:{port}"

    with ExitStack() as running:
        yield start


def test_tables_in_blocks_agree_with_single_routes(imported, serve, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    url = serve(saved(tmp_path, town.town_osm(), "town.osm"), "--max-table-size", "8")
    table = town.trips(*[((n / 3 + 0.1, 0), (n % 5, 3.5)) for n in range(11)], ((0, 0), (7, 0)))
    result = imported(table, osrm=url)
    assert result.skipped == {"with a place over 200 m from any street": [12]}
    instance = result.instance
    for pair in np.random.default_rng(0).integers(len(instance.locations), size=(30, 2)):
        ends = ";".join("{},{}".format(*instance.locations[at]) for at in pair)
        answer = requests.get(f"{url}/route/v1/car/{ends}?continue_straight=false", timeout=10)
        route = answer.json()["routes"][0]
        expected = route["distance"] / 1000, route["duration"] / 60
        assert instance.legs(*pair) == pytest.approx(expected, abs=0.01)


@needs_shared
@pytest.mark.parametrize("name", ["monaco.osm.pbf", "manhattan-part.osm.pbf"])
def test_our_distances_on_a_real_extract_are_near_those_of_osrm(imported, serve, tmp_path, name):
    pytest.importorskip("osmium")
    extract = Path(shutil.copy(SHARED / "data/roads" / name, tmp_path))
    ends = np.random.default_rng(0).choice(read_roads(extract).streets.points, (150, 2))
    table = town.trips(*np.zeros_like(ends))
    table.iloc[:, :4] = ends.reshape(-1, 4)
    ours, theirs = (
        dict(zip((r.id for r in each.requests), direct_legs(each)[0], strict=True))
        for source in ({"roads": extract}, {"osrm": serve(extract)})
        for each in [imported(table, **source).instance]
    )
    errors = [abs(ours[id_] / km - 1) for id_, km in theirs.items() if km and id_ in ours]
    print(f"{len(errors)} trips; median difference {np.median(errors):.1%}")
    assert len(errors) > 130
    assert np.median(errors) < 0.05
