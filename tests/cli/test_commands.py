"""`solve`, `check`, `generate` and `import` as a user runs them."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from ridebench.instances import generate, read, write
from ridebench.models import check, read_solution
from tests.support.command import PROCESS, run
from tests.support.data import CASES
from tests.support.interrupts import heed_ctrl_c
from tests.support.samples import TRIPS, saved

TABLE_4 = CASES / "table-4.solution.json"
MILP = ("--solver", "milp")


def test_solve_reports_and_writes_a_plan_that_check_accepts(capsys, tmp_path):
    case, plan, lp = CASES / "four-reasons.json", tmp_path / "new/plan.json", tmp_path / "model.lp"
    outcome = run(capsys, "solve", case, *MILP, "--out", plan, "--lp", lp)
    lines = {" ".join(line.split()) for line in outcome.out.splitlines()}
    assert outcome.code == 0
    assert {"status optimal", "profit 94.0000", "bound 94.0000"} <= lines
    assert {"unserved too_many_seats (1): A", "unserved displaced (1): E"} <= lines
    assert "assumptions" not in outcome.out
    assert "Subject To" in lp.read_text()
    assert run(capsys, "check", case, plan).code == 0


def test_the_default_solver_is_hga_and_the_papers_assumptions_are_stated(capsys, tmp_path):
    outcome = run(capsys, "solve", "paper", "--iterations", 5, "--out", tmp_path / "plan.json")
    assert "our assumptions" in outcome.out
    assert json.loads((tmp_path / "plan.json").read_text())["solver"] == "hga"


def test_kept_columns_reach_the_drivers_sheets_and_no_plan(capsys, tmp_path):
    trips, day, plan, book = (tmp_path / n for n in ("t.csv", "day.json", "plan.json", "m.xlsx"))
    trips.write_text("time,ox,oy,dx,dy,Name,Phone\n08:00,0,0,3,4,Ann,007 555\n")
    assert run(capsys, "import", trips, "--keep", "Name,Phone", "--out", day).code == 0
    assert run(capsys, "solve", day, *MILP, "--out", plan).code == 0
    assert run(capsys, "check", day, plan, "--export", book).code == 0
    assert {"08:00", "Pick up", "Ann", "007 555"} <= {*list(load_workbook(book)["1"].values)[5]}
    assert "007 555" not in plan.read_text()


def test_no_valid_plan_exits_1_and_still_writes(capsys, tmp_path):
    out, plot = tmp_path / "plan.json", tmp_path / "plan.png"
    case = CASES / "required-too-big.json"
    assert run(capsys, "solve", case, *MILP, "--out", out, "--plot", plot).code == 1
    written = json.loads(out.read_text())
    assert (written["status"], written["profit"], written["routes"]) == ("infeasible", None, [])
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_solve_and_check_write_a_page(capsys, tmp_path):
    page = tmp_path / "plan.html"
    assert run(capsys, "solve", CASES / "four-reasons.json", *MILP, "--plot", page).code == 0
    assert ">optimal</span> by milp" in page.read_text("utf-8")
    assert "<dt>bound</dt><dd>94.00</dd>" in page.read_text("utf-8")
    assert run(capsys, "check", "paper", TABLE_4, "--plot", page).code == 1
    assert "(11) rider 9 is picked up 2.53 h late" in page.read_text("utf-8")


def test_a_starting_plan_is_kept(capsys):
    outcome = run(capsys, "solve", "paper-untimed", *MILP, "--start", TABLE_4, "--time-limit", 0)
    assert "822.6269" in outcome.out


def test_check_explains_table_4_and_exports_it(capsys, tmp_path):
    outcome = run(capsys, "check", "paper", TABLE_4, "--export", tmp_path / "routes.sol")
    assert outcome.code == 1
    assert "(11) rider 9 is picked up 2.53 h late" in outcome.out
    assert "Route 1 : 2 12\n" in (tmp_path / "routes.sol").read_text()


def test_generate_passes_its_options_on(capsys, tmp_path):
    options = ("--requests", 6, "--vehicles", 2, "--seed", 3, "--window", 5, "--hot-spots", 0)
    assert run(capsys, "generate", *options, "--out", tmp_path / "city.json").code == 0
    assert read(tmp_path / "city.json") == generate(6, 2, 3, window=5, hot_spots=0)


def test_two_commands_lead_from_a_table_to_a_plan_in_clock_times(capsys, tmp_path):
    table = saved(
        tmp_path, TRIPS.replace("request_time", "wann") + "D,0,0,0,0,2025-04-23 08:06,1,\n"
    )
    out, skipped, fleet = tmp_path / "trips.json", tmp_path / "skipped.csv", tmp_path / "fleet.csv"
    fleet.write_text("id,lon,lat\nvan,116.397,39.908\n")
    options = ("--column", "time=wann", "--fleet", fleet, "--to", "09:00", "--skipped", skipped)
    imported = run(capsys, "import", table, *options, "--out", out)
    for words in ("time = wann", "18 km/h", "1 row with a zero coordinate: 5"):
        assert words in imported.out
    assert skipped.read_text() == "row,reason\n4,outside the period\n5,with a zero coordinate\n"
    assert "van (2025-04-23 08:05:00 to" in run(capsys, "solve", out, *MILP).out


def test_a_name_is_neither_markup_nor_a_control_sequence(capsys, tmp_path):
    write(replace(read("paper"), name="[/red]:car:\x1b[2J"), tmp_path / "odd.json")
    assert "[/red]:car:\\x1b[2J" in run(capsys, "check", tmp_path / "odd.json", TABLE_4).out


def test_files_are_written_though_nobody_reads_the_output(tmp_path):
    command = [*PROCESS, "check", "paper-untimed", TABLE_4, "--export", tmp_path / "stops.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert (process.returncode, (tmp_path / "stops.csv").exists()) == (0, True)


def test_version(capsys):
    assert run(capsys, "--version").out.startswith("ridebench 0.")


def test_starting_up_loads_no_heavy_library():
    code = "import sys, ridebench.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"pandas", "matplotlib", "scipy", "numba", "pyarrow", "pooch"}.isdisjoint(loaded)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_plan(tmp_path):
    instance, city, out = generate(30, 5), tmp_path / "city.json", tmp_path / "plan.json"
    write(instance, city)
    screen, terminal = os.openpty()
    command = [*PROCESS, "solve", city, "--solver", "ga", "--iterations", "1000000", "--out", out]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment, preexec_fn=heed_ctrl_c
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Ctrl-C" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        printed, _ = process.communicate()
    os.close(screen)
    assert (process.returncode, b"interrupted" in printed) == (0, True)
    assert check(instance, read_solution(out, instance)).feasible
