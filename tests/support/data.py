"""Where the tests' input files are."""

import csv
from pathlib import Path

import pytest

from ridebench.instances import read

CASES = Path(__file__).parents[1] / "cases"
SHARED = Path(__file__).parents[3] / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the public data is not in ../shared beside the checkout"
)


def read_case(name):
    return read(name if name.startswith("paper") else CASES / f"{name}.json")


def expected_optima():
    """Each case's proven profit; None where no plan exists."""
    return _optima("expected.csv")


def priced_optima():
    """Likewise for the cases with prices on riders' time."""
    return _optima("priced.csv")


def _optima(name):
    with (CASES / name).open() as table:
        values = {row["case"]: row["optimal_profit"] for row in csv.DictReader(table)}
    return {case: None if value == "infeasible" else float(value) for case, value in values.items()}
