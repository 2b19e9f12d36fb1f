"""Null in a matrix, from the file to every solver."""

import math
from dataclasses import replace

import highspy
import numpy as np
import pytest

from ridebench.benchmarks.solvers import find_solver
from ridebench.instances import Economics, InputError, Instance, Travel, read, write
from ridebench.instances.formats.json_format import fingerprint
from ridebench.models import Route, Solution, check, export_plan, solve_exact, solve_milp, write_lp
from ridebench.models.runtime.tolerance import gap_tolerance
from tests.benchmarks.peers.test_peers import PEERS, as_deliveries, peer
from tests.models.seeds import with_stride
from tests.support.brute_force import best_profit, route_value
from tests.support.data import CASES
from tests.support.lines import car, plan, random_routes, ride
from tests.support.tiny import lacking_roads

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ISLAND = CASES / "formats/matrix-null.json"


def without(*roads, vehicles=(), requests=()):
    """Five places on a line, with these roads missing."""
    table = [[None if (i, j) in roads else abs(i - j) for j in range(5)] for i in range(5)]
    return Instance(
        economics=Economics(fare=10),
        travel=Travel.matrix(table, table),
        vehicles=vehicles or [car()],
        requests=requests or [ride("A", 1, 3)],
    )


def briefly(name, instance, seconds):
    if name in PEERS:
        return peer(name).solve(instance, time_limit=seconds)
    return find_solver(name).solve(instance, iterations=30 if name in ("hga", "ga") else None)


def test_null_in_one_table_or_both_is_the_same_instance_and_is_written_as_null(tmp_path):
    whole, gaps = [[0, 1], [2, 0]], ([[0, None], [2, 0]], np.array([[math.inf, math.inf], [2, 0]]))
    tables = [(gaps[0], whole), (whole, gaps[0]), (gaps[1], gaps[0]), (whole, whole)]
    *same, other = (
        Instance(travel=Travel.matrix(*each), vehicles=[car()], requests=[]) for each in tables
    )
    assert len({*map(fingerprint, same)} - {fingerprint(other)}) == 1
    write(same[1], tmp_path / "gap.json")
    assert (tmp_path / "gap.json").read_text().count("[0.0, null]") == 2
    assert read(tmp_path / "gap.json") == same[0]


@pytest.mark.parametrize("cell", [math.nan, 1e308])
def test_nan_or_a_vast_number_is_refused_with_the_way_to_say_no_road(cell):
    with pytest.raises(InputError, match=r"time\[0\]\[1\]: .* null \(None or inf in Python\)"):
        Travel.matrix([[0, 1], [1, 0]], np.array([[0, cell], [1, 0]]))


def test_the_largest_integer_gets_a_warning_that_names_the_cell_and_null():
    with pytest.warns(UserWarning, match=r"travel.distance\[0\]\[4\] is 2147483647.*write null"):
        read(CASES / "formats/matrix-intmax.json")


@pytest.mark.parametrize(
    ("usual", "largest", "is_suspect"),
    [(900, 99999, True), (900, 1e9, True), (900, 35791394.1, True), (900, 60_000, False),
     (9000, 9999, False), (1e-4, 5, False), (0, 123_456, False)],
)  # fmt: skip
def test_only_a_cell_far_above_the_rest_is_suspect(recwarn, usual, largest, is_suspect):
    table = [[0, usual, usual], [usual, 0, largest], [None, usual, 0]]
    Travel.matrix(table, table)
    assert len(recwarn) == is_suspect


def test_a_fare_without_a_direct_road_is_for_the_shortest_way():
    requests = [ride("A", 0, 2, revenue=None), ride("B", 3, 4, revenue=None)]
    instance = without((0, 2), (0, 1), *((place, 4) for place in range(4)), requests=requests)
    # By way of place 3; and nothing leads to place 4.
    assert instance.revenues == (40, 0)


@pytest.mark.parametrize(
    ("road", "rider", "words"),
    [((0, 1), "A", "A is picked up"), ((1, 3), "A", "A is dropped off"), ((3, 4), None, "it ends")],
)
def test_a_plan_that_drives_there_is_invalid_and_can_be_exported(tmp_path, road, rider, words):
    instance = without(road, vehicles=[car(end=4)])
    (violation,) = check(instance, plan("A+ A-")).violations
    assert (violation.constraint, violation.request) == ("no_road", rider)
    assert f"no road from location {road[0]} to location {road[1]}" in violation.message
    assert words in violation.message
    export_plan(instance, plan("A+ A-"), tmp_path / "plan.csv")
    assert "inf" not in (tmp_path / "plan.csv").read_text()


def test_the_checker_agrees_with_brute_force():
    for instance in map(lacking_roads, range(40)):
        instance = replace(
            instance, requests=[replace(r, required=False) for r in instance.requests]
        )
        for vehicle, visits in random_routes(instance, 10):
            profit = check(instance, Solution([Route(vehicle.id, visits)])).profit
            assert profit == pytest.approx(route_value(instance, vehicle, visits), abs=1e-4)


@pytest.mark.parametrize("name", ["hga", "ga", "exact", "milp", "pyvrp", "ortools", "vroom"])
def test_a_rider_bound_for_an_island_is_unreachable(name):
    result = briefly(name, read(ISLAND), seconds=0.5)
    assert (result.profit, result.unserved) == (98, {"B": "unreachable"})


def test_missing_roads_leave_the_tolerance_as_it_was():
    assert gap_tolerance(without((1, 3), (0, 4))) == gap_tolerance(without())


@pytest.mark.parametrize("solve", [solve_exact, solve_milp])
def test_a_vehicle_needs_a_road_to_its_end_only_from_its_last_stop(solve):
    assert solve(without((0, 4), vehicles=[car(end=4)])).profit == 96
    result = solve(without((3, 4), vehicles=[car(end=4)]))
    assert (result.status, result.unserved) == ("optimal", {"A": "unreachable"})


@pytest.mark.parametrize("solve", [solve_exact, solve_milp])
def test_a_rider_is_carried_round_a_missing_road_by_way_of_another(solve):
    result = solve(without((1, 3), requests=[ride("A", 1, 3), ride("B", 2, 4, revenue=0)]))
    assert (result.status, result.profit) == ("optimal", 96)


@pytest.mark.parametrize("solve", [solve_exact, solve_milp])
@with_stride
def test_proofs_agree_with_brute_force(solve, stride):
    for instance in map(lacking_roads, range(0, 50, stride)):
        result, optimum = solve(instance), best_profit(instance)
        assert result.status == ("infeasible" if optimum is None else "optimal"), instance.name
        assert result.profit == pytest.approx(optimum, abs=1e-4), instance.name


def test_an_lp_file_has_no_such_arc(tmp_path):
    write_lp(read(ISLAND), tmp_path / "model.lp", tighten=False)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(-98)


@pytest.mark.parametrize("name", ["hga", "ga", *PEERS])
def test_heuristics_keep_to_the_roads_and_mostly_find_the_optimum(name):
    hits = []
    for instance in map(lacking_roads, range(25)):
        instance = as_deliveries(instance) if name in PEERS else instance
        result = briefly(name, instance, seconds=0.05)
        assert result.status != "invalid", instance.name
        if (optimum := best_profit(instance)) is not None:
            hits.append(result.profit == pytest.approx(optimum, abs=1e-3))
    assert sum(hits) > 0.3 * len(hits)
