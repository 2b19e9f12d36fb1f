"""`ridebench fleet` as a user runs it."""

from dataclasses import replace

import pandas as pd
import pytest

from ridebench.benchmarks import Decision, fleet
from ridebench.benchmarks.campaigns import Store
from ridebench.benchmarks.statistics import measure
from ridebench.instances import InputError, Units, write
from tests.benchmarks.sizing.studies import crowd
from tests.support.command import run
from tests.support.lines import car, on_a_line, ride


def test_a_study_writes_its_table_figure_and_plans_and_resumes(capsys, tmp_path, request):
    write(crowd(4, 1), source := tmp_path / "crowd.json")
    out = tmp_path / "study"
    first = run(capsys, "fleet", source, "--out", out)
    assert first.code == 0
    assert "2 earns most (380.00), and 2 is the smallest whose profit-seeking plan" in first.out
    assert "every request is known in advance" in first.out
    assert "every request is known in advance" in (out / "fleet.txt").read_text()
    table = pd.read_csv(out / "fleet.csv").set_index(["pooled", "vehicles"])
    assert table["profit"][True].to_dict() == {1: 190, 2: 380, 3: 380, 4: 380}
    assert table["profit"][False].to_dict() == {1: 90, 2: 180, 3: 270, 4: 360}
    assert table["distance_saved"].tolist() == [0.5] * 4 + [0] * 4
    assert (out / "fleet.png").read_bytes().startswith(b"\x89PNG")
    files = out / "fleets/private-3.json", out / "fleets/private-3.solution.json"
    assert "270.0000" in run(capsys, "check", *files).out

    request.getfixturevalue("unrendered")
    again = run(capsys, "fleet", source, "--sizes", "1,2-4:2", "--out", out)
    assert "6 runs are stored already, 0 to go" in again.err
    assert pd.read_csv(out / "fleet.csv")["vehicles"].tolist() == [1, 2, 4] * 2
    assert not files[0].exists()


@pytest.mark.parametrize(
    ("required", "found"),
    [
        (False, "2 is the smallest whose profit-seeking plan"),
        (True, "1 is the smallest whose plan"),
    ],
)
@pytest.mark.usefixtures("unrendered")
def test_declining_a_rider_is_not_being_unable_to_serve(capsys, tmp_path, required, found):
    """One car can serve both, but the drive to B costs more than B pays."""
    rides = [ride("A", 0, 1, required=required), ride("B", 20, 21, revenue=5, required=required)]
    write(on_a_line([car(), car("2", start=20)], rides), source := tmp_path / "two.json")
    said = run(capsys, "fleet", source, "--sizes", "1,2", "--share", 1, "--out", tmp_path / "o").out
    assert f"{found} serves 100%" in said
    assert ("may be able to serve more than its plan does" in said) != required
    assert "Another choice of as many may do better" in said


@pytest.mark.usefixtures("unrendered")
def test_a_study_without_any_plan_exits_1_and_says_why(capsys, tmp_path):
    solver = "tests.benchmarks.user_solvers:throw"
    outcome = run(capsys, "fleet", "paper", "--solver", solver, "--out", tmp_path)
    assert outcome.code == 1
    assert "ZeroDivisionError" in outcome.out


@pytest.mark.parametrize("sizes", ["", "0", "2,,3", "-1", "2.5", "5-3", "1-9:0", "1-999999"])
def test_bad_sizes_are_refused_before_anything_is_written(capsys, tmp_path, sizes):
    outcome = run(capsys, "fleet", "paper", f"--sizes={sizes}", "--out", tmp_path / "study")
    assert (outcome.code, "--sizes" in outcome.err) == (2, True)
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    "bad",
    [
        *({"sizes": sizes} for sizes in ([], "12", [0])),
        *({"share": share} for share in (95, [], [0.9, "all"])),
        *({"policy": policy} for policy in ("hga", "lookahed", 3)),
        *({"hourly_cost": cost} for cost in (-1, [30, 40])),
        {"solver": ["hga"]},
        {"objective": "cost"},
        {"notice": [5, -5]},
        {"capacity": 0},
    ],
)
def test_bad_arguments_are_named_in_python(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        fleet("paper", **bad)


def choosy(state):
    """A policy that takes only rides that pay."""
    decision = Decision(state)
    for request in state.new:
        if (offers := decision.offers(request)) and offers[0].gain > 0:
            decision.accept(offers[0])
    return decision


@pytest.mark.usefixtures("unrendered")
def test_one_study_for_shares_seats_and_notices_serves_riders_who_do_not_pay(capsys, tmp_path):
    instance = replace(crowd(4, 1, revenue=1), units=Units(time="min"))
    write(instance, source := tmp_path / "crowd.json")
    options = (
        "--objective served --sizes 1,2 --share 0.5,1 --capacity 2,4 --hourly-cost 30,48 "
        f"--policy {__name__}:choosy --notice 0,2.5 --no-private"
    )
    outcome = run(capsys, "fleet", source, *options.split(), "--out", out := tmp_path / "study")
    assert outcome.code == 0
    assert "2 seats and booking in advance, 2 is the smallest fleet that can serve" in outcome.out
    assert "4 seats and booking 2.5 min ahead, 1 is the smallest" in outcome.out
    assert f"the policy {__name__}:choosy answers" in (out / "fleet.txt").read_text()
    answers = pd.read_csv(out / "answers.csv")
    assert answers["vehicles"].tolist() == [1, 2] * 3 + [1, 1] * 3
    assert answers["cost_per_trip"].tolist() == pytest.approx([2.5] * 6 + [2] * 6)
    name = out / "fleets" / answers["name"].iloc[-1]
    assert "-6.0000" in run(capsys, "check", f"{name}.json", f"{name}.solution.json").out
    assert len(measure(Store(out)).runs) == len(list((out / "runs").iterdir()))


def holding_out(state):
    """A policy that takes no ride if those of its history pay less."""
    return choosy(state) if state.history.revenues[0] >= state.new[0].revenue else Decision(state)


@pytest.mark.slow
def test_a_policys_history_pays_as_its_riders_do(tmp_path):
    write(instance := crowd(2, 1, revenue=1), day := tmp_path / "day.json")
    policy = f"live:policy={__name__}:holding_out,history={day}"
    study = fleet(instance, [1], objective="served", policy=policy, private=False)
    assert study.smallest_serving(notice=0) == 1


def test_a_fleet_of_the_study_gets_its_sheets_and_no_other_file_names_a_rider(capsys, tmp_path):
    day = crowd(2, 1)
    day = replace(day, requests=[replace(each, notes={"Name": "Ann"}) for each in day.requests])
    fleet(day, [1], private=False, out=(out := tmp_path / "study"))
    files = out / "fleets/pooled-1.json", out / "fleets/pooled-1.solution.json"
    assert run(capsys, "check", *files, "--export", tmp_path / "stops.csv").code == 0
    assert "Ann" in (tmp_path / "stops.csv").read_text()
    texts = [file for file in out.rglob("*.*") if file.suffix not in (".png", ".pdf")]
    assert [file for file in texts if b"Ann" in file.read_bytes()] == [files[0]]
