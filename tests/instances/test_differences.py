"""Resources, groups, private rides, cleaning and a vehicle's own cost, as data."""

import copy
import json
import pickle
import re
from dataclasses import asdict, replace

import pytest

from ridebench.instances import InputError, read, write
from ridebench.instances.formats.json_format import fingerprint
from tests.support.lines import car, on_a_line, ride

PLAIN = on_a_line([car()], [ride("A", 1, 5), ride("B", 2, 4)])
VAN = car(resources={"wheelchair": 1, "bike": 2}, distance_cost=0)
PATIENT = ride("A", 1, 5, seats=0, needs={"wheelchair": 1}, group="high-risk", private=True)
FULL = replace(on_a_line([VAN], [PATIENT, ride("B", 2, 4)]), cleaning={"high-risk": 12})


def test_a_file_holds_the_keys_only_where_they_are_set(tmp_path):
    write(FULL, tmp_path / "full.json")
    document = json.loads((tmp_path / "full.json").read_text())
    assert document["cleaning"] == {"high-risk": 12}
    assert document["vehicles"][0]["resources"] == {"bike": 2, "wheelchair": 1}
    assert document["vehicles"][0]["distance_cost"] == 0
    assert document["requests"][0].keys() >= {"needs", "group", "private"}
    assert document["requests"][1].keys() == {"id", "pickup", "dropoff", "revenue"}
    assert read(tmp_path / "full.json") == FULL


def test_each_key_changes_the_fingerprint_unless_it_says_nothing():
    def variant(vehicle=(), request=(), **top):
        first = replace(PLAIN.requests[0], **dict(request))
        requests = [first, PLAIN.requests[1]]
        return replace(PLAIN, vehicles=[car(**dict(vehicle))], requests=requests, **top)

    idle = variant({"resources": {"bike": 0}}, {"needs": None, "private": False}, cleaning={})
    assert fingerprint(idle) == fingerprint(PLAIN)
    variants = [
        PLAIN,
        variant(vehicle={"resources": {"bike": 1}}),
        variant(vehicle={"distance_cost": 0}),
        variant(request={"needs": {"bike": 1}}),
        variant(request={"private": True}),
        variant(request={"group": "g"}),
        variant(request={"group": "g"}, cleaning={"g": 1}),
    ]
    assert len(set(map(fingerprint, variants))) == len(variants)


def test_the_objects_are_values():
    given = {"bike": 2, "wheelchair": 1}
    twin = car(resources=given, distance_cost=0)
    given.clear()
    assert {twin, VAN} == {VAN}
    assert pickle.loads(pickle.dumps(FULL)) == copy.deepcopy(FULL) == FULL
    assert hash(pickle.loads(pickle.dumps(FULL))) == hash(FULL)
    assert json.loads(json.dumps(asdict(PATIENT)))["needs"] == {"wheelchair": 1}
    with pytest.raises(TypeError, match="cannot be changed"):
        VAN.resources["bike"] = 1
    with pytest.raises(TypeError, match="cannot be changed"):
        VAN.resources.update(bike=1)
    assert VAN.resources == {"bike": 2, "wheelchair": 1}


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        (PATIENT, {"needs": {}}, "seats: expected a whole number of at least 1"),
        (PATIENT, {"needs": {"wheelchair": 0}}, "seats: expected a whole number of at least 1"),
        (PATIENT, {"needs": {"wheelchair": 0.5}}, "needs.wheelchair: expected a whole number"),
        (PATIENT, {"needs": {"wheelchair": True}}, "needs.wheelchair: expected a number"),
        (PATIENT, {"needs": ["wheelchair"]}, "needs: expected names with their values"),
        (PATIENT, {"needs": {1: 1}}, "needs: expected a string"),
        (PATIENT, {"group": ""}, "group: expected a string that is not empty"),
        (PATIENT, {"private": "yes"}, "private: expected true or false"),
        (VAN, {"resources": {"bike": -1}}, "resources.bike: expected a whole number"),
        (VAN, {"distance_cost": -1}, "distance_cost: expected a number that is not negative"),
        (FULL, {"cleaning": {"high-risk": -1}}, "cleaning.high-risk: expected a number that"),
        (FULL, {"cleaning": {"highrisk": 0}}, "no request has the group 'highrisk'; did you mean"),
        (PLAIN, {"cleaning": {"high-risk": 1}}, "none has a group at all"),
    ],
)
def test_bad_values_are_named(part, change, message):
    with pytest.raises(InputError, match=message):
        replace(part, **change)


@pytest.mark.parametrize(
    "other",
    ["Day Care", "day care ", "daycare", "day_care", "day\u00a0care", "day caré", "day cares"],
)
def test_names_that_look_alike_get_a_warning(other):
    pair = re.escape(f"'day care' and {other!r}")
    with pytest.warns(UserWarning, match=f"different groups: {pair}"):
        on_a_line([car()], [ride("A", 1, 5, group="day care"), ride("B", 2, 4, group=other)])
    with pytest.warns(UserWarning, match=f"different resources: {pair}"):
        on_a_line([car(resources={"day care": 1})], [ride("A", 1, 5, needs={other: 1})])


@pytest.mark.filterwarnings("error")
def test_names_that_differ_get_none():
    groups = ["school 1", "school 2", "学校", "医院", "A+", "A"]
    assert len(on_a_line([car()], [ride(name, 1, 2, group=name) for name in groups]).requests) == 6
