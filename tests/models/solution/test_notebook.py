"""What a notebook shows of instances, plans and verdicts."""

from dataclasses import replace
from types import SimpleNamespace

import pandas as pd

from ridebench.instances import Units, generate
from ridebench.models import Solution, check, export_plan, stops_frame
from tests.support.lines import car, on_a_line, plan, ride

LINE = on_a_line([car(end=0)], [ride("=A", 1, 3, board=(5, 9)), ride("<i>", 2, 4, board=(0, 1))])


def pretty(thing):
    lines = []
    thing._repr_pretty_(SimpleNamespace(text=lines.append), False)
    return "".join(lines)


def test_the_main_figures_are_shown_with_ids_as_text():
    valid, late = check(LINE, plan("=A+ =A-")), check(LINE, plan("<i>+ <i>-"))
    assert repr(LINE) == "<Instance 'instance': 2 requests, 1 vehicle>"
    assert repr(valid) == "<Verdict feasible; 1 request served; profit 94.0000>"
    assert all("94.0000" in text for text in (pretty(valid), valid._repr_html_()))
    assert "rider &lt;i&gt; is picked up 1.00 late" in late._repr_html_()
    assert "profit" not in pretty(late)
    assert "1: +=A -=A" in pretty(plan("=A+ =A-"))


def test_a_thousand_requests_flood_no_cell():
    instance = generate(1000, 50)
    everyone = plan(" ".join(f"{each.id}+ {each.id}-" for each in instance.requests))
    verdict = check(instance, everyone)
    assert len(verdict.violations) > 900
    for thing in (instance, everyone, verdict):
        assert len(pretty(thing)) < 1500
        assert len(thing._repr_html_()) < 3000
    assert max(len(repr(instance)), len(repr(verdict))) < 200


def test_a_frame_of_stops_has_the_columns_of_the_export_and_plain_values(tmp_path):
    frame = stops_frame(LINE, plan("=A+ =A-"))
    export_plan(LINE, plan("=A+ =A-"), tmp_path / "plan.csv")
    assert list(frame) == list(pd.read_csv(tmp_path / "plan.csv"))
    assert frame[["request", "action", "start", "load", "x"]].to_numpy().tolist() == [
        ["", "start", 4, 0, 0],
        ["=A", "pickup", 5, 1, 1],
        ["=A", "dropoff", 7, 0, 3],
        ["", "end", 10, 0, 0],
    ]


def test_a_frame_shows_the_clock_and_routes_that_cannot_be_timed():
    instance = replace(LINE, units=Units(time="min", clock="08:00:00"))
    frame = stops_frame(instance, plan("=A+ =A-", "Z+"))
    assert frame["clock"][1] == "08:05:00"
    assert (frame["stop"][4], frame["request"][4], frame["start"].isna()[4]) == (1, "Z", True)
    assert list(stops_frame(instance, Solution())) == list(frame)
