"""What an answer takes for granted is read off the instance, or recorded by the import."""

from dataclasses import replace

import pandas as pd
import pytest

from ridebench.benchmarks.assumptions import assumptions, has_default_prices
from ridebench.instances import Instance, Request, Stop, Travel, Vehicle, import_trips, read, write
from ridebench.instances.formats.json_format import fingerprint
from ridebench.instances.problem import Provenance

TRIPS = pd.DataFrame(
    {
        "pickup time": [f"08:0{n}" for n in range(8)],
        **{"from x": range(8), "from y": 0, "to x": 20, "to y": range(8)},
    }
)


def imported(table=TRIPS, **options):
    return import_trips(table, coordinates="km", **options).instance


def test_an_import_with_defaults_and_a_sample_says_so_after_a_round_trip(tmp_path):
    write(imported(sample=5), tmp_path / "day.json")
    said = assumptions(day := read(tmp_path / "day.json"))
    assert said["foresight"] == "Every request is known in advance."
    assert said["prices"] == (
        "The fare is 2.5 per km; driving costs 1 per km; idling 12 per hour. "
        "The import's defaults stand in for the fare, driving and idling."
    )
    assert "18 km/h (the import's default) in straight lines" in said["speeds"]
    assert said["wait"] == "A rider waits at most 10 min for the pickup."
    assert said["detour"] == "Wait and detour together cost a rider at most 20 min."
    assert "sample of 5 of 8 trips" in said["sampling"]
    assert has_default_prices(day)
    assert fingerprint(day) == fingerprint(replace(day, provenance=Provenance()))


def test_what_was_chosen_is_no_default_even_at_the_same_value():
    day = imported(fare=2.5, distance_cost=1, waiting_cost=12, speed=18, sample=8)
    assert "default" not in str(assumptions(day))
    assert "sampling" not in assumptions(day)
    assert not has_default_prices(day)


def test_a_default_that_was_changed_later_or_that_nobody_pays_is_none():
    day = imported(TRIPS.assign(fare=9))
    assert "stand in for driving and idling" in assumptions(day)["prices"]
    assert not has_default_prices(replace(day, economics=replace(day.economics, distance_cost=2)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_ride": 90}, "A ride lasts at most 90 min."),
        ({"max_ride_factor": 1.5}, "at most 1.5 times as long as the direct one."),
        ({"max_delay": 7}, "cost a rider at most 7 min."),
    ],
)
def test_the_limit_on_detours_is_the_one_that_was_asked_for(options, words):
    assert assumptions(imported(**options))["detour"].endswith(words)


def test_a_live_run_tells_its_notice_if_that_is_known():
    def foresight(notice):
        return assumptions(imported(), "live", notice)["foresight"]

    assert foresight(None).endswith("when it becomes known.")
    assert foresight(0).endswith("when the rider is ready.")
    assert foresight(15).endswith("15 min before the rider is ready.")


@pytest.mark.parametrize("requests", [[], [Request("A", Stop(0), Stop(1))]])
def test_an_instance_needs_no_units_limits_or_requests(requests):
    travel = Travel.matrix([[0, 6], [6, 0]], [[0, 2], [2, 0]])
    said = assumptions(Instance(travel=travel, vehicles=[Vehicle("1", 0, 4)], requests=requests))
    assert (said["wait"], said["detour"]) == ("Waits have no limit.", "Detours have no limit.")
    assert ("makes 3 unit(s) of distance per unit of time" in said["speeds"]) == bool(requests)
