"""Running the `ridebench` command."""

import sys
from typing import NamedTuple

import pytest

from ridebench.cli import main

PROCESS = [sys.executable, "-m", "ridebench.cli"]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as exit_:
        main([str(argument) for argument in arguments])
    return Outcome(exit_.value.code, *capsys.readouterr())
