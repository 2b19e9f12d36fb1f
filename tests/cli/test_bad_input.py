"""Bad input exits 2 with one message that names the file and the field, and writes nothing."""

import json

import pytest

from ridebench.instances import read
from ridebench.instances.formats.json_format import to_document
from tests.support.command import run
from tests.support.data import CASES
from tests.support.samples import saved

PAPER = json.dumps(to_document(read("paper")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"travel":', '"travel"', "line 1, column"),
        ('"capacity"', '"capacty"', "vehicles[0]: unknown key 'capacty'; did you mean 'capacity'?"),
        ('"fare": 3.0', '"fare": NaN', "economics.fare: expected a finite number"),
        ('"fare": 3.0, ', "", "economics.fare: is missing"),
        ('"fare": 3.0', '"fare": 3, "fare": 4', "the key 'fare' appears twice"),
        ('"service": 0.01', '"service": -1', "requests[0].pickup.service: expected a number that"),
        ('"id": "10"', '"id": "9"', "requests[9].id: duplicate id '9'"),
        ('"location": 11', '"location": 21', "requests[0].dropoff.location: location 21 is out of"),
        ("[0.0, 0.4]", "[0.5, 0.4]", "requests[1].pickup.window: the window ends at 0.4, before"),
        ('"format": 1', '"format": 2', "format: version 2 needs a newer ridebench"),
    ],
)
def test_a_bad_instance(capsys, tmp_path, old, new, message):
    path = saved(tmp_path, PAPER.replace(old, new, 1), "bad.json")
    outcome = run(capsys, "solve", path, "--out", tmp_path / "plan.json")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert outcome.err.startswith(f"error: {path}: {message}")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.json", "missing.json: no such file"),
        (".", "is a folder"),
        ("paper --solver exakt", "did you mean 'exact'?"),
        ("paper --time-limit nan", "--time-limit: expected a finite number"),
        ("paper --out .", "cannot be written: it is a folder"),
        ("paper --out in.json/plan.json", "in.json/plan.json: cannot be written"),
        ("in.json --out ./in.json", "is already an input"),
        ("paper --out a.png --plot a.png", "is already an input or an output"),
        ("paper --out plan.csv", "use --export"),
        ("paper --plot map.bmp", "map.bmp: expected a name that ends in one of .png"),
        ("paper --export map.geojson", "GeoJSON needs longitudes and latitudes"),
        ("paper --start in.json", "this is an instance, where a solution was expected"),
        ("paper --start table-4.json", "table-4.json: the starting plan is not valid: (11)"),
    ],
)
def test_bad_usage_is_found_before_solving(capsys, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, PAPER, "in.json")
    saved(tmp_path, (CASES / "table-4.solution.json").read_text(), "table-4.json")
    outcome = run(capsys, "solve", "--solver", "milp", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_rider_who_cannot_be_served_is_not_bad_input(capsys):
    outcome = run(capsys, "solve", CASES / "impossible-rider.json", "--solver", "milp")
    assert outcome.code == 0
    assert "unreachable (1): A" in outcome.out
