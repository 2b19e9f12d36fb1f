"""VRPLIB's dialects, by hand and against PyVRP's reader."""

import math
import random

import numpy as np
import pytest

from ridebench.instances import InputError, Request, Stop, Vehicle, read
from ridebench.models import check, read_solution
from tests.support.brute_force import best_plan
from tests.support.data import CASES, SHARED, needs_shared
from tests.support.samples import saved

SAMPLE = (CASES / "formats/vrplib-pdptw.vrp").read_text()
COORDINATES = SAMPLE[SAMPLE.index("NODE_COORD") : SAMPLE.index("PICKUP_AND")]


@pytest.fixture
def reading(tmp_path):
    return lambda text: read(saved(tmp_path, text, "file.vrp"))


def adding(lines):
    return SAMPLE.replace("DEPOT_SECTION", f"{lines}\nDEPOT_SECTION")


def explicit(form, cells):
    listed = f"EDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION\n{cells}\n"
    return SAMPLE.replace("EUC_2D", "EXPLICIT").replace(COORDINATES, listed)


def table_of(instance):
    places = np.arange(len(instance.locations or instance.travel.time))
    return instance.legs(places[:, None], places)[1]


def test_each_vehicle_may_have_its_own_price(reading):
    instance = reading(adding("VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 3\n2 2"))
    assert instance.distance_costs == (3, 2)
    assert check(instance, best_plan(instance)).profit == -80


def test_the_sample_needs_one_vehicle_and_a_distance_of_40(reading):
    instance = reading(SAMPLE)
    first = Request("2", Stop(1, (10, 70)), Stop(3, (30, 90)), seats=7, required=True)
    assert (instance.name, instance.requests[0]) == ("tiny", first)
    assert instance.vehicles[1] == Vehicle("2", 0, 15, end=0, window=(0, 1000))
    verdict = check(instance, best_plan(instance))
    assert (len(verdict.routes), verdict.profit) == (1, -40)


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE.replace(": ", " : ").replace("EUC", "EXACT").replace("VEHICLES", "SALESMEN"),
        SAMPLE.replace(": ", " ").replace("_SECTION", "_SECTION :").lower(),
        "COMMENT: before EOF\nCOMMENT: a: b\n" + SAMPLE.replace("TYPE: PDPTW\n", ""),
        SAMPLE[: SAMPLE.index("DEPOT_SECTION")].replace("VEHICLES: 2\n", ""),
        SAMPLE.replace("2 3 4\n3 6 8\n", "3 6 8\n2 3 4\n").replace("1\n-1", "1 -1"),
        adding("DEMAND_SECTION\n1 0\n2 7\n3 5\n4 -7\n5 -5\nSERVICE_TIME: 0"),
    ],
)
def test_other_spellings_give_the_same_instance(reading, text):
    assert reading(text) == reading(SAMPLE)


@pytest.mark.parametrize(
    ("form", "cells"),
    [
        ("FULL_MATRIX", "9999 1 2 3 4 1 9999\n5 6 7 2 5 9999 8 9 3 6 8 9999 10\n4 7 9 10 9999"),
        *((form, "1 2 3 4\n5 6 7\n8 9\n10") for form in ("UPPER_ROW", "LOWER_COL")),
        *((form, "1 2 5 3 6 8 4 7 9 10") for form in ("LOWER_ROW", "UPPER_COL")),
        *((f, "0 1 2 3 4 0 5 6 7 0 8 9 0 10 0") for f in ("UPPER_DIAG_ROW", "LOWER_DIAG_COL")),
        *((f, "0 1 0 2 5 0 3 6 8 0 4 7 9 10 0") for f in ("LOWER_DIAG_ROW", "UPPER_DIAG_COL")),
    ],
)
def test_every_form_of_matrix(reading, form, cells):
    rows = [[0, 1, 2, 3, 4], [1, 0, 5, 6, 7], [2, 5, 0, 8, 9], [3, 6, 8, 0, 10], [4, 7, 9, 10, 0]]
    assert table_of(reading(explicit(form, cells))).tolist() == rows


def test_a_full_matrix_runs_from_row_to_column_and_may_lack_roads(reading):
    table = table_of(reading(explicit("FULL_MATRIX", "0 7 1 1 1\nnull 0 1 1 1\n" + "1 " * 15)))
    assert (table[0, 1], table[1, 0]) == (7, math.inf)


# The last two are the first legs of TSPLIB's att48 and burma14.
@pytest.mark.parametrize(
    ("kind", "points", "length"),
    [
        ("EXACT_2D", ("0 0", "2 3"), math.sqrt(13)),
        ("EUC_2D\nSCALE: 1", ("0 0", "2 3"), 4),
        ("EUC_2D\nSCALE: 1", ("0 0", "0 2.5"), 3),
        ("EXACT_2D\nSCALE: 100", ("0 0", "2 3"), 3.61),
        ("FLOOR_2D\nSCALE: 10", ("0 0", "1 2.1"), 2.3),
        ("FLOOR_2D", ("0 0", "2 3"), 3),
        ("CEIL_2D", ("0 0", "1 1"), 2),
        ("MAN_2D", ("0 0", "2 -3.2"), 5),
        ("MAX_2D", ("0 0", "2 -3.2"), 3),
        ("EXACT_3D", ("0 0 0", "1 1 1"), math.sqrt(3)),
        ("ATT", ("6734 1453", "2233 10"), 1495),
        ("GEO", ("16.47 96.10", "16.47 94.44"), 153),
    ],
)
def test_every_kind_of_distance(reading, kind, points, length):
    rows = "".join(f"{node} {points[node > 1]}\n" for node in range(1, 6))
    text = SAMPLE.replace("EUC_2D", kind).replace(COORDINATES, f"NODE_COORD_SECTION\n{rows}")
    assert reading(text).legs(0, 1) == pytest.approx((length, length))


def test_euc_2d_is_unrounded_and_the_advice_rounds_it(reading):
    text = SAMPLE.replace("2 3 4", "2 2 3")
    with pytest.warns(UserWarning, match="add the line 'SCALE : 1'"):
        assert reading(text).legs(0, 1)[0] == pytest.approx(math.sqrt(13))
    assert reading(text.replace("DIMENSION: 5", "DIMENSION: 5\nSCALE : 1")).legs(0, 1)[0] == 4


def test_a_single_tour_without_windows_loads_or_a_first_node_1(reading):
    rows = "0 0 0 0 0 0 0\n1 0 0 0 0 0 2\n2 0 0 0 0 1 0\n3 0 0 0 0 0 4\n4 0 0 0 0 3 0\n"
    instance = reading(
        "TYPE: PDTSP\nDIMENSION: 5\nSERVICE_TIME: 2\nEDGE_WEIGHT_SECTION\n"
        f"{'1 ' * 25}\nPICKUP_AND_DELIVERY_SECTION\n{rows}"
    )
    assert instance.vehicles == (Vehicle("1", 0, 2, end=0),)
    assert instance.requests[0] == Request(
        "1", Stop(1, service=2), Stop(2, service=2), required=True
    )


def test_vehicles_at_several_depots(reading):
    text = SAMPLE.replace("DIMENSION: 5", "DIMENSION: 6").replace("5 12 16", "5 12 16\n6 0 0")
    text = text.replace("DEPOT_SECTION\n1", "6 0 5 500 0 0 0\nDEPOT_SECTION\n1\n6")
    with pytest.raises(InputError, match="VEHICLES_DEPOT_SECTION: is missing"):
        reading(text)
    instance = reading(text.replace("EOF", "VEHICLES_DEPOT_SECTION\n1 6\n2 1"))
    assert instance.vehicles[0] == Vehicle("1", 5, 15, end=5, window=(5, 500))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SAMPLE.replace("PDPTW", "PDTSPL"), "TYPE: ridebench cannot express .*LIFO"),
        (SAMPLE.replace("PDPTW", "VRPSPD"), "TYPE: ridebench cannot express .*VRPSPD"),
        (SAMPLE.replace("EUC_2D", "XRAY1"), "EDGE_WEIGHT_TYPE: ridebench cannot express .*XRAY1"),
        (adding("DISTANCE: 50"), "line 19, DISTANCE: ridebench cannot"),
        (adding("RELEASE_TIME_SECTION\n1 0"), "RELEASE_TIME_SECTION: ridebench cannot"),
        (adding("CAPACITY_SECTION\n1 9 9\n2 9 9").replace("CAPACITY: 15", ""), "load dimensions"),
        (adding("VEHICLE: 2"), "unknown keyword VEHICLE; did you mean 'VEHICLES'"),
        (adding("TOLL_SECTION\n1 0"), "unknown keyword TOLL_SECTION"),
        (adding("CAPACITY: 3"), "CAPACITY: appears twice"),
        (adding("DEMAND_SECTION\n1 0\n2 1\n3 1\n4 -1\n5 -1"), "DEMAND_SECTION: contradicts"),
        (SAMPLE.replace("1 0 0 1000 0", "1 0 0 1000 9"), "line 14, .* a depot with"),
        (SAMPLE.replace("70 0 0 4", "70 0 0 0"), "node 2, which is no depot, pickup or delivery"),
        (SAMPLE.replace("70 0 0 4", "70 0 0 5"), "line 15: it does not pair up with node 5"),
        (SAMPLE.replace("4 -7", "4 -6"), "node 4 must unload as much"),
        (SAMPLE.replace("3 6 8", "2 6 8"), "line 10, NODE_COORD_SECTION: expected each of 1 to 5"),
        (SAMPLE.replace("DIMENSION: 5", "DIMENSION: 7"), "has 5 rows, but DIMENSION is 7"),
        (SAMPLE[: SAMPLE.index("PICKUP_AND")], "PICKUP_AND_DELIVERY_SECTION: is missing"),
        (explicit("UPPER_ROW", "1 2 3"), "has 3 numbers, but a UPPER_ROW of 5 nodes has 10"),
    ],
    ids=lambda text: "" if "\n" in text else text,
)
def test_what_cannot_be_read_is_refused_by_name(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(text)


@pytest.mark.parametrize("seed", range(10))
def test_pyvrp_reads_the_same_from_a_file_that_vrplib_wrote(tmp_path, seed):
    pyvrp, rng = pytest.importorskip("pyvrp"), random.Random(seed)
    rows, nodes = {1: [0, 5, 900, 0, 0, 0]}, rng.sample(range(2, 8), 6)
    for pickup, delivery in zip(nodes[:3], nodes[3:], strict=True):
        load = rng.randint(1, 5)
        rows[pickup] = [load, *sorted(rng.sample(range(500), 2)), rng.randint(0, 9), 0, delivery]
        rows[delivery] = [-load, rng.randint(0, 500), 600, rng.randint(0, 9), pickup, 0]
    pytest.importorskip("vrplib").write_instance(
        path := tmp_path / "random.vrp",
        {
            **{"TYPE": "PDPTW", "DIMENSION": 7, "VEHICLES": 2, "VEHICLES_MAX_DURATION": 400},
            "EDGE_WEIGHT_TYPE": rng.choice(["FLOOR_2D", "CEIL_2D"]),
            "VEHICLES_UNIT_DISTANCE_COST": 3,
            "NODE_COORD_SECTION": [rng.sample(range(99), 2) for _ in rows],
            "PICKUP_AND_DELIVERY_SECTION": [rows[node] for node in sorted(rows)],
            "CAPACITY_SECTION": rng.sample(range(5, 20), 2),
            "VEHICLES_FIXED_COST_SECTION": rng.sample(range(99), 2),
            "DEPOT_SECTION": [1, -1],
        },
    )
    ours, theirs = read(path), pyvrp.read(path, "round")

    def stop(step):
        return Stop(step.location, (step.tw_early, step.tw_late), step.service_duration)

    assert (table_of(ours) == theirs.distance_matrix(0)).all()
    assert [(each.pickup, each.dropoff, [each.seats]) for each in ours.requests] == [
        (stop(each.pickup), stop(each.delivery), each.amount) for each in theirs.shipments()
    ]
    for vehicle, kind in zip(ours.vehicles, theirs.vehicle_types(), strict=True):
        assert ([vehicle.capacity], vehicle.fixed_cost) == (kind.capacity, kind.fixed_cost)
        assert vehicle.window == (kind.tw_early, kind.tw_late)
        assert vehicle.max_duration == kind.shift_duration
        assert ours.economics.distance_cost == kind.unit_distance_cost


@needs_shared
def test_the_published_routes_of_lc101_hold_in_the_form_that_lkh_gives_it(reading):
    folder = SHARED / "data/li-lim"
    rows = np.loadtxt(folder / "instances/lc101.txt", int, skiprows=1)
    rows[:, [0, 7, 8]] += rows[:, [0, 7, 8]] > [-1, 0, 0]
    points, stops = (
        "\n".join(" ".join(map(str, row)) for row in rows[:, columns])
        for columns in ([0, 1, 2], [0, *range(3, 9)])
    )
    instance = reading(
        "NAME : lc101\nTYPE : PDPTW\nDIMENSION : 107\nVEHICLES : 10\nCAPACITY : 200\n"
        f"EDGE_WEIGHT_TYPE : EXACT_2D\nNODE_COORD_SECTION\n{points}\n"
        f"PICKUP_AND_DELIVERY_SECTION\n{stops}\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )
    plan = read_solution(folder / "solutions/lc101.sol", instance)
    assert check(instance, plan).profit == pytest.approx(-828.94, abs=0.005)
