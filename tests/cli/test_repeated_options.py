"""No command drops a repeated option in silence."""

import pytest
import typer

from ridebench.cli import app
from ridebench.instances import read
from tests.support.command import run
from tests.support.samples import TRIPS, saved


def first_plain_option(command):
    options = (each for each in command.params if each.opts[0].startswith("--"))
    return next((each.opts[0] for each in options if not (each.multiple or each.is_flag)), None)


@pytest.mark.parametrize("name", sorted(typer.main.get_command(app).commands))
def test_every_command_warns(capsys, name):
    command = typer.main.get_command(app).commands[name]
    if not (flag := first_plain_option(command)):
        pytest.skip("it has no option with one value")
    outcome = run(capsys, name, flag, "1", f"{flag}=2", "--help")
    assert f"{flag} is given 2 times; only the last, '2', counts" in outcome.err


def test_the_last_value_still_counts(capsys, tmp_path):
    out = tmp_path / "out.json"
    options = "--vehicles 3 --vehicles 2 --column id=fare --column id=id --required --required"
    outcome = run(capsys, "import", saved(tmp_path, TRIPS), "--out", out, *options.split())
    assert outcome.err.splitlines() == [
        "warning: --vehicles is given 2 times; only the last, '2', counts",
        "warning: --column id is given 2 times; only the last, 'id', counts",
    ]
    assert (len(read(out).vehicles), read(out).requests[0].id) == (2, "A")


def test_a_sweep_over_one_key_twice(capsys):
    sweeps = ["--sweep", "population=5,6", "--sweep", "seed=1"]
    assert run(capsys, "compare", *sweeps, "--help").err == ""
    outcome = run(capsys, "compare", *sweeps, "--sweep", "population=7", "--help")
    assert "--sweep population is given 2 times" in outcome.err
