"""Fails unless the result folder in argv[1] proves `paper` and the install keeps to its name."""

import csv
import sys
from importlib.util import find_spec
from pathlib import Path

folder = Path(sys.argv[1])
with (folder / "runs.csv").open() as table:
    runs = {row["solver"]: row for row in csv.DictReader(table) if row["instance"] == "paper"}

assert runs["exact"]["status"] == "optimal", runs["exact"]
assert abs(float(runs["exact"]["profit"]) - 571.9572) < 1e-4, runs["exact"]
assert runs["milp"]["valid"] == runs["ga"]["valid"] == "True", runs
assert runs["ga"]["reference_kind"] == "optimum", runs["ga"]
assert "<h1>" in (folder / "report.html").read_text()

for name in ("instances", "models", "heuristics", "benchmarks", "cli", "conftest"):
    assert find_spec(name) is None, f"{name} can be imported without the prefix ridebench"
