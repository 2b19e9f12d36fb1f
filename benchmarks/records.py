"""Put better plans and bounds from result folders into the table of the set `services`."""

import argparse
import csv
import io
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..instances import InputError, read
from ..instances.datasets.best_known import SERVICES_TABLE
from ..instances.datasets.catalog import BUNDLED_FOLDER
from ..instances.support.files import read_text, write_text
from ..models import check
from ..models.solution.reading import solution_from_document
from .campaigns import Store
from .statistics import measure
from .statistics.findings import Case

Row = dict[str, str]

_DIGITS = 6


def update_records(folders: Sequence[Path], table: Path) -> list[Row]:
    """Keep the best plan and the tightest bound of each instance. Returns the rows that changed.

    Nothing is written if a plan beats a bound, be they in the folders or in the table.
    """
    before = list(csv.DictReader(io.StringIO(read_text(table))))
    rows = {row["fingerprint"]: row for row in before}
    for folder in folders:
        store = Store(folder)
        for case in _cases_of_the_set(store, rows):
            key = case.instance["fingerprint"]
            rows[key] = _improved(rows[key], case, store)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(before[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows.values())
    write_text(table, text.getvalue())
    return [row for row in rows.values() if row not in before]


def _cases_of_the_set(store: Store, rows: dict[str, Row]) -> Iterator[Case]:
    findings = measure(store)
    if findings.variant:
        raise InputError(f"holds runs of the variant {findings.variant}", file=str(store.folder))
    if findings.contradictions:
        raise InputError(findings.contradictions[0], file=str(store.folder))
    cases = [case for case in findings.cases.values() if case.instance["fingerprint"] in rows]
    if not cases:
        raise InputError("holds no run on an instance of the set", file=str(store.folder))
    yield from cases


def _improved(row: Row, case: Case, store: Store) -> Row:
    profit = max(float(row["profit"] or -math.inf), _checked_profit(row["instance"], case, store))
    bound = min(float(row["bound"] or math.inf), case.evidence.bound)
    slack = case.evidence.tolerance + 10**-_DIGITS
    if profit > bound + 2 * slack:
        problem = f"{row['instance']}: a plan earns {profit:.10g}, above the bound {bound:.10g}"
        raise InputError(problem, file=str(store.folder))
    # Rounded up, a bound stays one. Rounding first spares one that is on the grid already.
    ceiling = math.ceil(round(max(bound, profit) * 10**_DIGITS, 3)) if bound < math.inf else bound
    return row | {
        "profit": _written(profit),
        "bound": _written(ceiling / 10**_DIGITS),
        "proven": "yes" if bound <= profit + slack else "no",
    }


def _checked_profit(name: str, case: Case, store: Store) -> float:
    """Of the folder's best plan, as today's checker prices it."""
    best = case.evidence.best_run
    run = best and store.load(best["run"])
    if not run:
        return -math.inf
    verdict = check(read(name), solution_from_document(run["plan"]))
    if verdict.profit is None:
        problem = f"{name}: the best plan is not valid: {verdict.violations[0]}"
        raise InputError(problem, file=str(store.folder))
    return verdict.profit


def _written(value: float) -> str:
    return f"{value:z.{_DIGITS}f}" if math.isfinite(value) else ""


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("folders", metavar="DIR", nargs="+", type=Path, help="a result folder")
    table = BUNDLED_FOLDER / SERVICES_TABLE
    try:
        changed = update_records(parser.parse_args().folders, table)
    except InputError as error:
        parser.error(str(error))
    for row in changed:
        print("{instance}: profit {profit}, bound {bound}, proven {proven}".format(**row))
    print(f"changed {len(changed)} of the rows in {table}")


if __name__ == "__main__":
    main()
