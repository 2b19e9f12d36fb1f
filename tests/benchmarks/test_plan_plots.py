"""The route map and the schedule."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from ridebench.benchmarks.plan_plots import draw_routes, draw_schedule, plot_plan
from ridebench.instances import Instance, Request, Stop, Travel, Units, Vehicle
from ridebench.models import Route, Solution, Visit, check

NAME = r"$\oops$"
INSTANCE = Instance(
    name=NAME,
    locations=[(0, 56), (3, 60), (3, 64)],
    vehicles=[Vehicle(NAME, 0, 4)],
    requests=[Request(NAME, Stop(1), Stop(2, (40, 50)))],
)
PLAN = Solution([Route(NAME, [Visit(NAME, "pickup"), Visit(NAME, "dropoff")])])


def drawn(draw, instance):
    axes = Figure().subplots()
    draw(axes, instance, check(instance, PLAN))
    axes.figure.draw_without_rendering()
    return axes


@pytest.mark.parametrize(("travel", "stretch"), [(Travel.euclidean(), 1), (Travel.haversine(1), 2)])
def test_the_map_keeps_its_aspect_which_is_2_at_60_degrees(travel, stretch):
    axes = drawn(draw_routes, replace(INSTANCE, travel=travel))
    across, up = np.diff(axes.transData.transform([(0, 60), (1, 61)]), axis=0)[0]
    assert up / across == pytest.approx(stretch, rel=0.01)
    assert axes.lines[0].get_xydata().tolist() == [[0, 56], [3, 60], [3, 64]]


def test_without_locations_the_map_keeps_the_distances():
    table, _ = INSTANCE.legs([[0], [1], [2]], [0, 1, 2])
    axes = drawn(draw_routes, replace(INSTANCE, locations=(), travel=Travel.matrix(table, table)))
    assert np.hypot(*np.diff(axes.lines[0].get_xydata(), axis=0).T) == pytest.approx([5, 4])


def test_a_stray_fix_is_counted_and_does_not_shrink_the_map():
    stray = Request("stray", Stop(1), Stop(90))
    locations = [*INSTANCE.locations * 30, (9000, 0)]
    instance = replace(INSTANCE, locations=locations, requests=[*INSTANCE.requests, stray])
    axes = drawn(draw_routes, instance)
    assert axes.get_xlim()[1] < 20
    assert "unserved (1 off the map)" in [text.get_text() for text in axes.get_legend().texts]


def test_the_schedule_ticks_on_round_clock_times():
    axes = drawn(draw_schedule, replace(INSTANCE, units=Units(time="min", clock="08:01:00")))
    ticks = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    assert ticks["08:40"] == pytest.approx(39)


def test_names_are_not_read_as_mathtext(tmp_path):
    plot_plan(INSTANCE, check(INSTANCE, PLAN), tmp_path / "plan.svg")
    assert f"vehicle {NAME}" in (tmp_path / "plan.svg").read_text()
