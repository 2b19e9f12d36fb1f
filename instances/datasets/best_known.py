"""Best-known values, which attach to an instance by its content and never by its name."""

from dataclasses import dataclass
from functools import cache

from ..formats.json_format import fingerprint
from ..problem import Instance
from .catalog import bundled_table, public_files

# Each table's source, and the last digit that it prints.
_TABLES = {
    "li-lim": ("SINTEF's Li & Lim table, February 2024", 0.01),
    "cordeau": ("proven optima in the survey of Ho et al. (2018)", 0.01),
    "cordeau-pr": ("a secondary table for Cordeau and Laporte (2003); may be outdated", 0.01),
    "sartori": ("a copy of Sartori and Buriol's table, October 2026", 0.0),
    # They were set a little above the optimum, for a solver to discard worse plans.
    "ropke": ("a cut-off in VRPSolverDemos, about 0.1 above the optimum", 0.2),
    "ropke-loose": ("a cut-off in VRPSolverDemos, at least 10 above the optimum", 0.2),
    "pooling": ("the best plan in trials of ruin and recreate and of set packing", 1e-4),
    "services": ("the table of the set services", 1e-6),
}
SERVICES_TABLE = "services.csv"


@dataclass(frozen=True)
class BestKnown:
    """The value of the best plan on record.

    Attributes
    ----------
    profit
        In the terms of objective (1), fixed costs included.
    vehicles, distance
        Of that plan, for the classical sets; else None.
    proven
        Whether it is a proven optimum.
    tolerance
        How far the source's rounding may have moved `profit` and `distance`.
    bound
        A proven upper limit on profit, where one is on record.
    """

    profit: float
    vehicles: int | None
    distance: float | None
    proven: bool
    source: str
    tolerance: float = 0.0
    bound: float | None = None


def best_known(instance: Instance) -> BestKnown | None:
    """The record for an instance with exactly this content, if there is one."""
    row = record_of(instance)
    if row is None:
        return None
    source, tolerance = _TABLES[row["table"]]
    if row["profit"]:
        bound = float(row["bound"]) if row.get("bound") else None
        proven = row["proven"] == "yes"
        return BestKnown(float(row["profit"]), None, None, proven, source, tolerance, bound)
    vehicles, distance = int(row["vehicles"]), float(row["distance"])
    profit = -(distance + vehicles * instance.vehicles[0].fixed_cost)
    return BestKnown(profit, vehicles, distance, row["proven"] == "yes", source, tolerance)


def record_of(instance: Instance) -> dict[str, str] | None:
    return _records().get(instance._file_sha256) or _records().get(fingerprint(instance))


@cache
def _records() -> dict[str, dict[str, str]]:
    """Rows by fingerprint, and by the checksum of the published file: some have only that."""
    checksums = {file.name: file.sha256 for file in public_files()}
    services = [
        row | {"table": "services"} for row in bundled_table(SERVICES_TABLE) if row["profit"]
    ]
    return {
        key: row
        for row in (*bundled_table("best-known.csv"), *services)
        for key in (row["fingerprint"], checksums.get(row["instance"]))
        if key
    }
