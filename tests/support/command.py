"""Running the `ridebench` command."""

import sys
from functools import cache
from typing import NamedTuple

import pytest
import typer.main

from ridebench.cli import main

PROCESS = [sys.executable, "-m", "ridebench.cli"]
# Typer builds every command anew for each call, which takes longer than most runs here.
typer.main.get_command = cache(typer.main.get_command)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as exit_:
        main([str(argument) for argument in arguments])
    return Outcome(exit_.value.code, *capsys.readouterr())
