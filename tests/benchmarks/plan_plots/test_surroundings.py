"""Streets, far stops, and riders and vehicles that differ, in the static plot."""

from dataclasses import replace

import numpy as np
import pytest

from ridebench.benchmarks.plan_plots import plot_plan
from ridebench.benchmarks.plan_plots.layout import core_box
from ridebench.benchmarks.plan_plots.style import find_traits
from ridebench.instances import read
from tests.support import towns
from tests.support.lines import car, on_a_line, plan, ride


def drawn(instance, solution):
    figure = plot_plan(instance, solution)
    figure.draw_without_rendering()
    return figure.axes


def xs_of(axes, marker):
    return [x for line in axes.lines if line.get_marker() == marker for x in line.get_xdata()]


def legend_of(axes):
    return {text.get_text() for text in axes.get_legend().texts}


def test_the_route_follows_the_streets_and_credits_them():
    on_map, _ = drawn(*towns.round_a_corner())
    way = [towns.WEST, towns.CORNER, towns.NORTH, towns.FAR_NORTH]
    assert on_map.lines[0].get_xydata().tolist() == way
    assert len(on_map.collections[0].get_segments()) == 2
    assert "© OpenStreetMap contributors" in [text.get_text() for text in on_map.texts]


def test_an_airport_trip_is_left_to_the_overview():
    on_map, _ = drawn(*towns.with_an_airport())
    (overview,) = on_map.child_axes
    assert -2 < on_map.get_xlim()[0] < 0 < 4 < on_map.get_xlim()[1] < 6
    assert overview.get_xlim()[1] > 40


def test_a_violation_at_the_airport_is_ringed_in_the_overview():
    instance, solution = towns.with_an_airport()
    late = ride("12", 24, 25, alight=(0, 1))
    on_map, _ = drawn(replace(instance, requests=[*instance.requests[:-1], late]), solution)
    assert xs_of(on_map.child_axes[0], "o") == [40]


@pytest.mark.parametrize(
    "places",
    [
        read("paper").locations,
        [(0, 0)],
        [(0, 0), (1, 0), (9, 0)],
        [(0, 0)] * 100 + [(x, 5) for x in range(5)],
        [(x + gap, y) for gap in (0, 100) for x in range(5) for y in range(5)],
    ],
    ids=["even", "one place", "few", "a busy station", "two towns"],
)
def test_a_map_without_a_few_far_stops_is_shown_whole(places):
    assert core_box(np.array(places, float), narrowing=1) is None


def test_traits_cleaning_and_a_vehicles_own_cost_are_shown():
    on_map, schedule = drawn(*towns.riders_who_differ())
    traits = {"group high-risk", "needs wheelchair", "private"}
    assert traits <= legend_of(on_map)
    assert traits | {"cleaning"} <= legend_of(schedule)
    assert [xs_of(on_map, marker)[-1] for marker in "Dsp"] == [2, 6, 10]
    assert [xs_of(schedule, marker) for marker in "Dsp"] == [[2], [9], [13]]
    cleaning = schedule.collections[2].get_paths()[0].get_extents()
    assert (cleaning.x0, cleaning.x1) == (4, 7)
    assert schedule.get_yticklabels()[0].get_text() == "1\n1 wheelchair\ncost 1.5"


@pytest.mark.parametrize(
    ("routes", "rider_boards_at"),
    [(["A+ B+ A- B-"], 6), (["B+ C+ B- C-"], 10), (["", "B+ B-"], 6)],
    ids=["group", "private", "resource"],
)
def test_who_may_not_board_is_ringed_at_the_pickup(routes, rider_boards_at):
    on_map, _ = drawn(towns.riders_who_differ()[0], plan(*routes))
    assert xs_of(on_map, "o") == [rider_boards_at]


def test_many_groups_share_one_mark():
    rides = [ride(name, 1, 2, group=name) for name in "ABC"] + [ride("D", 1, 2)]
    (trait,) = find_traits(on_a_line([car()], rides))
    assert (trait.name, trait.riders) == ("in a group", set("ABC"))
