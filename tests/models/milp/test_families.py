"""Every family of constraints is needed: without it, the model's optimum is too high.

(6) and (14) follow from (2) and (13), and (3) and (4) each follow from the other and (5).
"""

from contextlib import nullcontext
from dataclasses import replace

import highspy
import pytest

from ridebench.instances import Request, Stop, read
from ridebench.models import write_lp
from ridebench.models.milp.building import _objective_unit
from ridebench.models.runtime.highs.engine import new_highs, run_highs
from tests.models.milp.forms import FORMS
from tests.models.seeds import with_stride
from tests.support.brute_force import best_profit
from tests.support.data import priced_optima, read_case
from tests.support.lines import car, on_a_line, ride
from tests.support.mixed import mixed_instance

A, B = ride("A", 1, 5), ride("B", 2, 4)
# The second rider is cheap to serve only if the drop-off may come first.
BACKWARDS = [ride("A", 1, 9), ride("B", 8, 2)]
SQUEEZED = [ride("A", 0, 3, alight=(0, 4)), ride("B", 2, 1, alight=(0, 4))]
# Seats of 0, so that no count of seats can stand in for a count of riders.
WHEELCHAIRS = [
    ride(name, 1 + k, 9 - k, seats=0, needs={"wheelchair": 1}) for k, name in enumerate("ABC")
]
VAN = on_a_line([car(resources={"wheelchair": 2})], WHEELCHAIRS)
# A would be aboard while D rides, though none of their stops are next to each other.
STRANGERS = replace(
    VAN,
    requests=[
        replace(WHEELCHAIRS[0], group="ill"),
        ride("B", 2, 3, group="ill"),
        ride("D", 4, 5),
        ride("C", 6, 7, group="ill"),
    ],
)
IN_PRIVATE = replace(
    STRANGERS,
    requests=[replace(each, group=None, private=not each.group) for each in STRANGERS.requests],
)

NEEDS = {
    ("eq2_",): on_a_line([car()], [A]),
    ("eq2_served_1_required",): on_a_line([car()], [ride("A", 1, 5, revenue=0, required=True)]),
    ("eq3_", "eq4_"): on_a_line([car(start=2)], [ride("A", 1, 0), ride("B", 3, 4)]),
    ("eq5_",): on_a_line([car()], [ride("A", 9, 12), ride("B", 1, 30, revenue=0)]),
    ("eq7_",): on_a_line([car()], [ride("A", 1, 30), ride("B", 20, 2, revenue=0)]),
    ("eq8_time",): on_a_line([car()], SQUEEZED),
    ("eq8_waiting",): on_a_line([car()], [ride("A", 1, 5, (0, 1), (20, 30))], waiting_cost=1),
    ("eq9_",): on_a_line([car(capacity=1)], [A, B]),
    ("eq10_",): on_a_line([car(max_duration=4)], [A, B]),
    ("eq11_",): on_a_line([car()], [ride("A", 3, 6, alight=(0, 5))]),
    ("eq12_",): on_a_line([car(capacity=1)], [replace(A, seats=2)]),
    ("precedence",): on_a_line([car()], BACKWARDS),
    ("ride_time",): read_case("ride-limit"),
    ("order",): read_case("detached-cycle"),
    ("resources",): VAN,
    ("headcount",): STRANGERS,
    ("groups",): STRANGERS,
    ("private_rides_3_alone",): IN_PRIVATE,
    ("private_rides_1_straight",): on_a_line([car()], [replace(A, private=True), B]),
}

# Tightening settles what two riders rule out, so these take three.
NESTED = on_a_line([car(capacity=2)], [ride("A", 1, 9), ride("B", 2, 8), ride("C", 3, 7)])
SLOW_STOPS = [Request(f"S{k}", Stop(k, service=4), Stop(k), revenue=100) for k in (2, 3)]
FLOWS_NEED = {
    ("events", "eq7_event_flow"): NESTED,
    ("events", "eq12_event_arcs"): NESTED,
    ("riders", "eq7_rider_flow"): NESTED,
    ("riders", "eq12_rider_seats"): NESTED,
    ("riders", "rider_resources"): VAN,
    ("events", "eq8_time_flow"): NEEDS["eq8_waiting",],
    ("events", "eq11_arc_windows"): NEEDS["eq8_waiting",],
    ("events", "eq10_duration_flow"): on_a_line([car(max_duration=12)], [A, *SLOW_STOPS]),
    ("events", "ride_time_flow"): on_a_line([car()], [replace(A, max_ride_time=9), *SLOW_STOPS]),
    ("events", "order"): NEEDS["order",],
}


@pytest.fixture
def load(tmp_path):
    """The model as another solver would get it: through its LP file."""

    def load(instance, tighten=False):
        write_lp(instance, tmp_path / "model.lp", tighten=tighten)
        highs = new_highs()
        highs.readModel(str(tmp_path / "model.lp"))
        return highs

    return load


def drop_rows(highs, families):
    rows = [row for row, name in enumerate(highs.getLp().row_names_) if name.startswith(families)]
    highs.deleteRows(len(rows), rows)


def optimum(highs):
    run_highs(highs, 60)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return -highs.getInfo().objective_function_value


@pytest.mark.parametrize("families", NEEDS, ids="+".join)
def test_the_optimum_rises_without_a_family(load, families):
    instance = NEEDS[families]
    highs = load(instance)
    assert optimum(highs) == pytest.approx(best_profit(instance), abs=1e-4)
    drop_rows(highs, families)
    assert optimum(highs) > best_profit(instance) + 0.5


@pytest.mark.parametrize(("form", "family"), FLOWS_NEED)
def test_the_optimum_rises_without_a_family_of_flows(load, form, family):
    instance = FLOWS_NEED[form, family]
    with FORMS[form]():
        highs = load(instance, tighten=True)
    assert optimum(highs) == pytest.approx(best_profit(instance), abs=1e-4)
    drop_rows(highs, (family, "cut_"))
    assert optimum(highs) > best_profit(instance) + 0.5


@pytest.mark.parametrize("form", [None, "events", "riders", "vehicles"])
@with_stride
def test_the_rows_alone_hold_riders_and_vehicles_to_their_differences(load, form, stride):
    """In a solve, the checker would cut off what the model lets through, and so hide it."""
    for instance in (VAN, STRANGERS, IN_PRIVATE, *map(mixed_instance, range(20, 45, stride))):
        if (best := best_profit(instance)) is not None:
            with FORMS[form]() if form else nullcontext():
                highs = load(instance, tighten=form is not None)
            found = optimum(highs) * _objective_unit(instance)
            assert found == pytest.approx(best, abs=1e-3), instance.name


@pytest.mark.parametrize("form", [None, "events", "riders", "vehicles"])
def test_the_lp_file_prices_riders_time(load, form):
    for case in ("rider-time", "idle-or-wait", "worth-being-late"):
        with FORMS[form]() if form else nullcontext():
            highs = load(read_case(case), tighten=form is not None)
        assert optimum(highs) == pytest.approx(priced_optima()[case], abs=1e-4), case


def test_the_optimum_rises_without_integrality(load):
    instance = on_a_line([car()], BACKWARDS)
    highs = load(instance)
    highs.setOptionValue("solve_relaxation", True)
    assert optimum(highs) > best_profit(instance) + 0.5


def test_tightening_shrinks_the_model_and_its_relaxation(load):
    bare, tight = (load(read("paper"), tighten) for tighten in (False, True))
    assert not any(name.startswith("cut_") for name in bare.getLp().row_names_)
    assert tight.getNumCol() < bare.getNumCol()
    for highs in (bare, tight):
        highs.setOptionValue("solve_relaxation", True)
    assert 571.9572 <= optimum(tight) < optimum(bare)
