"""Every reader returns a valid result or raises `InputError`, and writing round-trips."""

import gzip
import io
import json
import warnings
from contextlib import suppress
from functools import partial

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ridebench.instances import (
    Economics,
    InputError,
    Instance,
    Request,
    Stop,
    Travel,
    Units,
    Vehicle,
    generate,
    import_trips,
    read,
    write,
)
from ridebench.instances.formats.json_format import fingerprint, to_document
from ridebench.models import (
    Result,
    Route,
    Solution,
    Visit,
    check,
    read_solution,
    write_solution,
)
from tests.instances.trips.tables import BY_ID, PLACES, TRAVEL, zipped
from tests.support.data import CASES
from tests.support.mixed import mixed_instance
from tests.support.samples import CORDEAU, LI_LIM, MALHEIROS, SARTORI, TRIPS, saved, seeded

NODES = "no,x,y,load,earliest,latest,service\n0,0,0,0,0,9,0\n1,3,4,1,0,2,0.1\n2,6,8,-1,0,5,0.1\n"
BOOKINGS = """\
id,date,time,anchor,appointment,pickup window,origin,destination,pax
a,2024-03-14,08:00,P,09:00,,POINT (-87.63 41.9),"41.88, -87.62",1
b,2024-03-14,24:10,D,,,POINT (-87.62 41.88),"41.87, -87.66",2
c,2024-03-15,,P,,8:00-8:15,POINT (-87.62 41.88),"41.87, -87.66",2
"""
PARTIES = """\
time,ox,oy,dx,dy,pax,escorts,mobility,wheelchairs,group,private
08:00,0,0,3,4,1,1,Wheelchair,1,high-risk,no
08:05,0,0,3,4,2,,Ambulatory,0,,yes
"""
POLYLINES = 'time,polyline\n08:00,"[[-87.6,41.1], [-87.7,41.2]]"\n08:05,_p~iF~ps|U_ulLnnqC\n'
FLEET = """\
id,depot,end,seats,count,from,until,wheelchairs,cost per km
v,A,B,8,2,22:00,09:00,2,1.5
w,C,,4,1,06:00,14:00,no,
"""
AWKWARD = [
    *("", "0", "-1", "2", "1e999", "9" * 30, "nan", "1,234", "1.5", "null", "true", "[]", "{}"),
    *('"', '""', ",", ";", "\n", "\t", "\0", "²", "é", "25:61", "08:15", "03/04/2025", "1 May"),
    *("0001-01-01", "9999-12-31 23:59", "2025-04-23T08:00Z", "1745395500", "45770.34", "EOF"),
]

amounts = st.floats(0, 1e6)
names = st.text(st.characters(codec="utf-8"), min_size=1, max_size=5)
windows = st.tuples(amounts, st.none() | st.floats(1e6, 1e15))
places = st.integers(0, 2)
stops = st.builds(Stop, places, windows, amounts)
matrices = st.lists(st.lists(amounts, min_size=3, max_size=3), min_size=3, max_size=3)
optional = st.none() | amounts
resources = st.dictionaries(names, st.integers(0, 9), max_size=2)
vehicles = st.builds(
    Vehicle, names, places, st.integers(1, 9), end=st.none() | places, window=windows,
    max_duration=optional, fixed_cost=amounts, resources=resources, distance_cost=optional,
)  # fmt: skip
requests = st.builds(
    Request, names, stops, stops, seats=st.integers(1, 9), required=st.booleans(),
    revenue=optional, max_ride_time=optional, needs=resources, group=st.none() | names,
    private=st.booleans(), notes=st.dictionaries(names, names, max_size=1),
)  # fmt: skip
instances = st.builds(
    Instance,
    name=names,
    units=st.builds(Units, money=names, time=st.just("min"), clock=st.sampled_from(["", "08:00"])),
    economics=st.builds(Economics, amounts, amounts, amounts),
    travel=st.builds(Travel.matrix, matrices, matrices)
    | st.builds(Travel, st.sampled_from(["euclidean", "haversine"]), st.floats(0.1, 9)),
    locations=st.lists(st.tuples(st.floats(-90, 90), st.floats(-90, 90)), min_size=3, max_size=3),
    vehicles=st.lists(vehicles, min_size=1, max_size=3, unique_by=lambda each: each.id),
    requests=st.lists(requests, max_size=3, unique_by=lambda each: each.id),
)


@st.composite
def damaged(draw, content):
    """The file with a few words or bytes replaced."""
    for _ in range(draw(st.integers(1, 3))):
        start = end = draw(st.randoms(use_true_random=True)).randrange(len(content) + 1)
        if draw(st.booleans()):
            while start and content[start - 1] not in b",\t\n ":
                start -= 1
            while end < len(content) and content[end] not in b",\t\n":
                end += 1
            patch = draw(st.sampled_from(AWKWARD)).encode()
        else:
            patch = draw(st.binary(max_size=3))
            end += draw(st.sampled_from([len(patch), len(patch), 0, 40]))
        content = content[:start] + patch + content[end:]
    return content


def packed(method):
    content = io.BytesIO()
    getattr(pd.read_csv(io.StringIO(TRIPS)), method)(content, index=False)
    return content.getvalue()


def imported(path, **options):
    return import_trips(path, **options).instance


def imported_beside(table):
    """Reads the file as the fleet, the places or the travel of sound trips."""

    def reader(path):
        tables = {"places": saved(path.parent, PLACES, "places.csv"), table: path}
        return imported(saved(path.parent, BY_ID, "trips.csv"), **tables)

    return reader


def headerless(path):
    roles = ("id", "origin_lon", "origin_lat", "destination_lon", "destination_lat", "time")
    return imported(path, columns={role: n for n, role in enumerate(roles, start=1)})


few_or_many = pytest.mark.parametrize("examples", [20, pytest.param(200, marks=pytest.mark.slow)])
SAMPLES = {
    "json": (read, lambda: json.dumps(to_document(generate(2, 1)), indent=1).encode()),
    "differences": (read, lambda: json.dumps(to_document(mixed_instance(1))).encode()),
    "li-lim": (read, LI_LIM.encode),
    "cordeau": (read, CORDEAU.encode),
    "sartori": (read, SARTORI.encode),
    "malheiros": (read, MALHEIROS.encode),
    "trips": (imported, TRIPS.encode),
    "nodes": (imported, NODES.encode),
    "bookings": (imported, BOOKINGS.encode),
    "parties": (partial(imported, cleaning=5), PARTIES.encode),
    "polylines": (imported, POLYLINES.encode),
    "no header": (headerless, TRIPS.partition("\n")[2].encode),
    "fleet": (imported_beside("fleet"), FLEET.encode),
    "places": (imported_beside("places"), PLACES.encode),
    "travel": (imported_beside("travel"), TRAVEL.encode),
    "square": (imported_beside("travel"), lambda: b"min,A,B,C\nA,0,6,8\nB,7,0,9\nC,9,11,0\n"),
    "gzip": (imported, lambda: gzip.compress(TRIPS.encode(), mtime=0)),
    "zip": (imported, lambda: zipped(trips=TRIPS, notes="None")),
    "xlsx": (imported, lambda: packed("to_excel")),
    "parquet": (imported, lambda: packed("to_parquet")),
}


@pytest.mark.parametrize("kind", SAMPLES)
@few_or_many
def test_a_damaged_file_gives_a_valid_instance_or_an_input_error(tmp_path, kind, examples):
    reader, sample = SAMPLES[kind]

    @settings(seeded, max_examples=examples)
    @given(damaged(sample()))
    def holds(content):
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                instance = reader(saved(tmp_path, content))
        except InputError:
            return
        write(instance, tmp_path / "again.json")
        assert read(tmp_path / "again.json") == instance

    holds()


@seeded
@given(
    damaged((CASES / "table-4.solution.json").read_bytes())
    | damaged(b"Solution\nRoute 1 : 2 12\nRoute 2 : 10 20\n")
    | damaged(b'{"routes": [[2, 12], [10, 20]]}')
    | damaged((CASES / "formats/vroom-output.json").read_bytes())
)
def test_a_damaged_solution_can_be_checked_or_gives_an_input_error(tmp_path, content):
    paper = read("paper")
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=UserWarning):
        assert check(paper, read_solution(saved(tmp_path, content), paper)).distance >= 0


@pytest.mark.filterwarnings("ignore:.*far above the others")
@seeded
@given(instances)
def test_an_instance_round_trips(tmp_path, instance):
    write(instance, tmp_path / "instance.json")
    again = read(tmp_path / "instance.json")
    assert again == instance
    assert fingerprint(again) == fingerprint(instance)


@pytest.mark.filterwarnings("ignore:.*far above the others")
@seeded
@given(instances, st.randoms())
def test_a_plan_round_trips_valid_or_not(tmp_path, instance, random):
    visits = [Visit(r.id, action) for r in instance.requests for action in ("pickup", "dropoff")]
    random.shuffle(visits)
    plan = Solution([Route(random.choice(instance.vehicles).id, visits)] if visits else [])
    verdict = check(instance, plan)
    result = Result(instance=instance, solver="x", status="unknown", solution=plan, verdict=verdict)
    write_solution(result, tmp_path / "plan.json")
    assert read_solution(tmp_path / "plan.json", instance) == plan
