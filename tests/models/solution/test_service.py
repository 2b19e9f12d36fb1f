"""Service measures and the table of requests, on plans small enough to work out by hand."""

import csv
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from ridebench.instances import Request, Stop, Units
from ridebench.models import Route, Solution, check, export_requests, requests_frame
from ridebench.models.solution.journeys import journeys
from tests.support.lines import car, on_a_line, plan, random_routes, ride
from tests.support.tiny import tiny_instance

# The car calls at 2, 5, 3, 8, 10 and 14, and returns to 12.
STREET = on_a_line(
    [car(end=12)],
    [
        Request("A", Stop(2, service=1), Stop(8), seats=2, revenue=30),
        ride("B", 5, 3, board=(4, 9)),
        ride("=C", 10, 14, board=(5, 20)),
        ride("late", 20, 21, board=(0, 1), revenue=7),
    ],
)
PLAN = plan("A+ B+ B- A- =C+ =C-")


def service(instance, solution):
    return asdict(check(instance, solution).service)


def test_each_measure_has_its_value_by_hand():
    assert service(STREET, PLAN) == pytest.approx(
        {
            "served_share": 3 / 4,
            "mean_wait": (2 + 2 + 10) / 3,
            "p90_wait": np.percentile([2, 2, 10], 90),
            "max_wait": 10,
            "mean_detour": (4 + 0 + 0) / 3,
            "shared_share": 2 / 3,
            "occupancy": (2 * 10 + 2 + 4) / 20,
            "empty_share": (2 + 2 + 2) / 20,
            "distance_saved": (12 - 20) / 12,
        }
    )


def test_an_invalid_plan_has_no_measures():
    assert check(STREET, plan("late+ late-")).service is None


def test_a_measure_that_is_undefined_is_none():
    def defined(instance, solution):
        return {key for key, value in service(instance, solution).items() if value is not None}

    assert defined(STREET, Solution()) == {"served_share"}
    assert defined(replace(STREET, requests=[]), Solution()) == set()
    on_the_spot = on_a_line([car()], [ride("A", 0, 0)])
    assert not defined(on_the_spot, plan("A+ A-")) & {"occupancy", "empty_share", "distance_saved"}


@pytest.mark.parametrize("seed", range(0, 120, 30))
def test_journeys_agree_with_a_count_leg_by_leg(seed):
    for instance in map(tiny_instance, range(seed, seed + 30)):
        for vehicle, stops in random_routes(instance, 5):
            routes = check(instance, Solution([Route(vehicle.id, stops)])).routes
            places = [stop.location for stop in routes[0].stops]
            legs = np.nan_to_num(instance.legs(places[:-1], places[1:])[0], posinf=0)
            riders = [stop.request for stop in stops]
            aboard = [
                {r for r in riders if riders[: k + 1].count(r) == 1} for k in range(len(legs))
            ]
            made = journeys(instance, routes)
            assert made.keys() == set(riders)
            for rider, journey in made.items():
                own = [k for k, others in enumerate(aboard) if rider in others]
                assert journey.shared == any(len(aboard[k]) > 1 for k in own)
                assert journey.ride_distance == pytest.approx(legs[own].sum())


def test_the_table_has_a_row_for_each_request():
    frame = requests_frame(STREET, PLAN).set_index("request")
    columns = ["pickup", "dropoff", "wait", "ride_time", "direct_time", "detour", "fare"]
    assert frame.loc["A", columns].tolist() == [2, 13, 2, 10, 6, 4, 30]
    assert frame["shared"].tolist() == [True, True, False, pd.NA]
    late = frame.loc["late"]
    assert late[["served", "fare", "lost_fare", "reason"]].tolist() == [False, 0, 7, "unreachable"]
    assert late[["pickup", "wait", "detour"]].isna().all()
    assert frame["fare"].sum() == check(STREET, PLAN).fares


def test_a_rider_whom_an_invalid_plan_never_drops_off_is_not_served():
    frame = requests_frame(replace(STREET, requests=STREET.requests[:2]), plan("A+ B+ B-"))
    assert frame[["served", "reason"]].to_numpy().tolist() == [[False, "invalid"], [True, ""]]


def test_the_file_has_the_columns_of_the_frame_with_clock_times_and_safe_ids(tmp_path):
    instance = replace(STREET, units=Units(time="min", clock="08:00:00"))
    export_requests(instance, PLAN, tmp_path / "requests.csv")
    first, _, third, last = csv.DictReader((tmp_path / "requests.csv").read_text().splitlines())
    assert list(first) == list(requests_frame(STREET, Solution()))
    assert (first["pickup"], first["wait"], first["shared"]) == ("08:02:00", "2.0", "true")
    assert (third["request"], last["pickup"], last["served"]) == ("'=C", "", "false")
    assert requests_frame(instance, PLAN)["dropoff_clock"][0] == "08:13:00"
