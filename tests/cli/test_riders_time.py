"""Riders' time, from `import` and `generate` to every output."""

import csv
import json
from dataclasses import replace

import pytest

from ridebench.benchmarks.plan_plots import plot_plan
from ridebench.instances import Economics, Stop, generate, read, write
from ridebench.instances.generators.kinds import KINDS
from ridebench.models import Result, check, export_plan, requests_frame, stops_frame, write_solution
from ridebench.models.solution.reading import plan_document
from tests.support.command import run
from tests.support.lines import car, on_a_line, plan, ride

PLACES = "id,lat,lon\nHome,40.75,-73.99\nClinic,40.767,-73.957\n"
HEADER = "id,from,to,Pickup Time,Appointment\n"
APPOINTMENT, ASKED = "A,Home,Clinic,,09:00\n", "B,Clinic,Home,09:00,\n"
PLAN = plan("A+ B+ A- B-")


def late_rider(*prices):
    """B waits for 4. A has a detour of 4, and is 3 late."""
    a = replace(ride("A", 0, 3, board=(0, 0)), dropoff=Stop(3, due=4))
    instance = on_a_line([car()], [a, ride("B", 5, 3, board=(1, None))])
    return replace(instance, economics=Economics(0, 1, 0, *prices))


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def checked(capsys, folder, instance, solution, *options):
    files = folder / "instance.json", folder / "plan.json"
    write(instance, files[0])
    files[1].write_text(json.dumps(plan_document(solution)))
    outcome = run(capsys, "check", *files, *options)
    assert outcome.code == 0
    return " ".join(outcome.out.split())


def imported(capsys, folder, trips, *options):
    (folder / "trips.csv").write_text(HEADER + trips)
    (folder / "places.csv").write_text(PLACES)
    tables = folder / "trips.csv", "--places", folder / "places.csv", "--head-start", 60
    outcome = run(capsys, "import", *tables, *options, "--out", folder / "day.json")
    return outcome.err if outcome.code else read(folder / "day.json")


def test_check_shows_each_price_in_the_summary_the_tables_and_the_page(capsys, tmp_path):
    stops, riders, page = (tmp_path / name for name in ("stops.csv", "riders.csv", "page.html"))
    files = "--export", stops, "--export-requests", riders, "--plot", page
    out = checked(capsys, tmp_path, late_rider(0.5, 2, 10), PLAN, *files)
    assert "- waits 2.0000 - detours 8.0000 - lateness 30.0000" in out
    assert "lateness 3.0000 in all, at 1 stop" in out
    assert [(row["due"], row["lateness"]) for row in rows(stops)][2:4] == [
        ("", "0.0"),
        ("4.0", "3.0"),
    ]
    assert [(r["lateness"], r["time_cost"]) for r in rows(riders)] == [
        ("3.0", "38.0"),
        ("0.0", "2.0"),
    ]
    for words in ("lateness cost", "after due time", '"time cost":["38.00"', '"drop-off due"'):
        assert words in page.read_text()


def test_the_file_the_notebook_and_the_figure_show_the_prices_that_are_set(tmp_path):
    instance, path = late_rider(0, 2, 10), tmp_path / "plan.json"
    verdict = check(instance, PLAN)
    result = Result(instance=instance, solver="", status="feasible", solution=PLAN, verdict=verdict)
    write_solution(result, path)
    saved = json.loads(path.read_text())
    assert {key: saved[key] for key in saved if key.endswith("_cost")} == {
        "detour_cost": 8,
        "lateness_cost": 30,
    }
    assert [stop.get("lateness") for stop in saved["routes"][0]["stops"]] == [None, None, 3, None]
    for shown in (each._repr_html_() for each in (instance, verdict, result)):
        assert "detour cost" in shown
        assert "rider wait cost" not in shown
    assert stops_frame(instance, PLAN)["lateness"].sum() == 3
    assert requests_frame(instance, PLAN)["time_cost"].sum() == 38
    assert "detours 8.00, lateness 30.00" in plot_plan(instance, PLAN).get_suptitle()


def test_a_route_file_says_that_it_loses_a_plans_times(tmp_path):
    instance, solution = on_a_line([car()], [ride("A", 1, 2)]), plan("A+ A-")
    with pytest.warns(UserWarning, match="holds no times"):
        export_plan(instance, check(instance, solution).timed_plan(), tmp_path / "plan.sol")


def test_a_wait_counts_only_from_a_time_that_the_rider_asked_for(capsys, tmp_path):
    riders = tmp_path / "riders.csv"
    both = imported(capsys, tmp_path, APPOINTMENT + ASKED, "--vehicles", 1)
    assert [request.arrive_by for request in both.requests] == [True, False]
    checked(capsys, tmp_path, both, plan("A+ A- B+ B-"), "--export-requests", riders)
    [without, wait] = (row["wait"] for row in rows(riders))
    service = check(both, plan("A+ A- B+ B-")).service
    assert (without, service.mean_wait) == ("", pytest.approx(float(wait)))
    alone = imported(capsys, tmp_path, APPOINTMENT, "--rider-wait-cost", 60)
    out = checked(capsys, tmp_path, alone, plan("A+ A-"), "--plot", tmp_path / "page.html")
    assert "rider wait" not in out
    assert "detour 0.00 min on average" in out


def test_import_prices_hours_and_makes_deadlines_soft(capsys, tmp_path):
    hard = imported(capsys, tmp_path, APPOINTMENT + ASKED)
    prices = "--rider-wait-cost", 12, "--detour-cost", 6, "--lateness-cost", 60
    soft = imported(capsys, tmp_path, APPOINTMENT + ASKED, *prices, "--max-late", 15)
    assert soft.economics == Economics(2.5, 1, 0.2, 0.2, 0.1, 1)
    old, new = ([s for r in each.requests for s in (r.pickup, r.dropoff)] for each in (hard, soft))
    assert [stop.window for stop in new] == [(stop.earliest, stop.latest + 15) for stop in old]
    assert [stop.due for stop in new] == [None, *(stop.latest for stop in old[1:])]
    assert soft.units.show_time(new[1].due) == "09:00:00"
    assert "needs --max-late" in imported(capsys, tmp_path, ASKED, *prices)


def test_generate_adds_the_prices_to_the_same_demand(capsys, tmp_path):
    prices = "--rider-wait-cost", 0.2, "--detour-cost", 0.1
    assert run(capsys, "generate", "--requests", 5, *prices, "--out", tmp_path / "x.json").code == 0
    economics = Economics(2.5, 1, 0.3, 0.2, 0.1)
    assert read(tmp_path / "x.json") == replace(generate(5), economics=economics)


@pytest.mark.parametrize("kind", KINDS)
def test_with_a_price_on_lateness_each_generated_dropoff_is_due_in_its_window(kind):
    for request in generate(10, kind=kind, lateness_cost=1).requests:
        assert request.pickup.earliest < request.dropoff.due <= request.dropoff.latest
