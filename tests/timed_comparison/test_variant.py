"""Gaps under a variant: a cap on the fleet's distance."""

from ridebench.benchmarks import compare
from tests.support.variants import cap

from .instances import SMALL, optimum

WAYS = ("decode", "penalty", "feasibility_first", "repair")


def test_a_cap_on_distance(show):
    instance = SMALL[4]
    solvers = ["milp", *(f"ga:constraints={way},population=100,iterations=30" for way in WAYS)]
    runs = compare([instance], solvers, variant=cap(50), seeds=1)
    table = runs[["solver", "profit", "gap", "seconds"]].to_string(index=False)
    show(f"{instance.name} with a cap of 50 km", table)
    assert list(runs["status"]) == ["optimal", *["feasible"] * len(WAYS)]
    assert runs["distance"].max() <= 50
    assert runs["reference"].max() < optimum(instance)
    assert runs["gap"].iloc[-1] < 0.1
