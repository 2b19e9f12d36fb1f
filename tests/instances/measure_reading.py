"""The figures of docs/results.md: ``python -m tests.instances.measure_reading [WORD]``.

Each command is a process of its own. Linux only, and it needs a few hundred MB of scratch space.
"""

import gzip
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.support.command import PROCESS

ONE_HOUR = ["--from", "2015-06-13 08:00", "--to", "09:00", "--out", "out.json"]
MEMORY_CAP = 2 * 10**9


def trips(rows):
    """Five days in the 19 columns of the New York taxi records."""
    import numpy as np
    import pyarrow as pa

    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(0, 5 * 86_400, rows))
    columns = {
        "tpep_pickup_datetime": np.datetime64("2015-06-13") + seconds.astype("timedelta64[s]"),
        "passenger_count": rng.integers(1, 5, rows),
        "fare_amount": rng.integers(6, 80, rows) / 2,
    }
    for end in ("pickup", "dropoff"):
        columns[f"{end}_longitude"] = rng.normal(-73.98, 0.02, rows)
        columns[f"{end}_latitude"] = rng.normal(40.75, 0.02, rows)
    return pa.table(columns | {f"other{k}": rng.integers(0, 999, rows) / 10 for k in range(12)})


def import_csv(rows):
    from pyarrow.csv import WriteOptions, write_csv

    write_csv(trips(rows), "input", WriteOptions(quoting_style="none"))
    return ["import", "input", *ONE_HOUR]


def import_parquet(rows):
    from pyarrow.parquet import write_table

    write_table(trips(rows), "input")
    return ["import", "input", *ONE_HOUR]


def import_sample(rows):
    """Without a period every row is read in full."""
    return [*import_parquet(rows)[:2], "--sample", "1000", "--out", "out.json"]


def import_gzip(rows):
    arguments = import_csv(rows)
    Path("input").write_bytes(gzip.compress(Path("input").read_bytes(), compresslevel=1))
    return arguments


def import_zones(rows):
    """Ids of 250 zones in place of the coordinates."""
    import numpy as np
    from pyarrow.parquet import write_table

    rng, table = np.random.default_rng(0), trips(rows)
    table = table.drop_columns([name for name in table.column_names if name.endswith("itude")])
    for name in ("PULocationID", "DOLocationID"):
        table = table.append_column(name, [rng.integers(0, 250, rows)])
    write_table(table, "input")
    zones = (f"{n},{-74 + n % 16 / 100},{40.7 + n // 16 / 100}" for n in range(250))
    Path("zones").write_text("\n".join(["LocationID,lon,lat", *zones]))
    return ["import", "input", "--places", "zones", *ONE_HOUR]


def import_xlsx(rows):
    """The seven useful columns. The XML is written directly, as openpyxl would take minutes."""
    from openpyxl import Workbook

    frame = trips(rows).select(range(7)).to_pandas()
    times = frame.pop("tpep_pickup_datetime")
    frame["time"] = times.astype("int64") / 86_400 + 25_569
    header = "".join(f'<c t="inlineStr"><is><t>{name}</t></is></c>' for name in frame)
    row = "<row>" + "<c><v>{}</v></c>" * 7 + "</row>"
    body = "".join(row.format(*values) for values in frame.itertuples(index=False))
    sheet = f"<worksheet><sheetData><row>{header}</row>{body}</sheetData></worksheet>"
    Workbook().save("empty.xlsx")
    with (
        zipfile.ZipFile("empty.xlsx") as empty,
        zipfile.ZipFile("input", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for part in empty.namelist():
            book.writestr(part, sheet if part.endswith("sheet1.xml") else empty.read(part))
    return ["import", "input", *ONE_HOUR]


def check_json(requests):
    """A plan that puts every rider on one route, the hardest shape for the checker."""
    from ridebench.instances import generate, write

    instance = generate(requests, requests // 5)
    write(instance, "input")
    actions = ("pickup", "dropoff")
    stops = [{"request": r.id, "action": action} for r in instance.requests for action in actions]
    Path("plan").write_text(json.dumps({"routes": [{"vehicle": "1", "stops": stops}]}))
    return ["check", "input", "plan"]


def check_matrix(requests):
    size = 2 * requests + 1
    nodes = ["0 41 2 0 0 240 0 0 0"]
    nodes += [f"{i} 41 2 1 0 240 5 0 {i + requests}" for i in range(1, requests + 1)]
    nodes += [f"{i + requests} 41 2 -1 0 240 5 {i} 0" for i in range(1, requests + 1)]
    header = ["NAME: large", f"SIZE: {size}", "CAPACITY: 4", "NODES"]
    Path("input").write_text("\n".join([*header, *nodes, "EDGES", *["12 " * size] * size]))
    Path("plan").write_text(f"Route 1 : 1 {requests + 1}")
    return ["check", "input", "plan"]


def check_vrplib(requests, weights):
    size = 2 * requests + 1
    lines = [f"DIMENSION: {size}", f"EDGE_WEIGHT_TYPE: {weights}", "PICKUP_AND_DELIVERY_SECTION"]
    lines += ["1 0 0 240 0 0 0"]
    for i in range(2, size, 2):
        lines += [f"{i} 1 0 240 5 0 {i + 1}", f"{i + 1} -1 0 240 5 {i} 0"]
    if weights == "EXPLICIT":
        lines += ["EDGE_WEIGHT_SECTION", *["12 " * size] * size]
    else:
        lines += ["NODE_COORD_SECTION", *(f"{i + 1} {i % 50} {i // 50}" for i in range(size))]
    Path("input").write_text("\n".join(lines))
    Path("plan").write_text("Route #1: 1 2")
    return ["check", "input", "plan"]


def check_vroom(requests):
    size = 2 * requests + 1
    steps = [{"id": i, "location_index": i} for i in range(size)]
    shipments = [{"pickup": steps[i], "delivery": steps[i + 1]} for i in range(1, size, 2)]
    task = {"vehicles": [{"id": 1, "start_index": 0}], "shipments": shipments}
    Path("input").write_text(json.dumps(task | {"matrix": [[600] * size] * size}))
    Path("plan").write_text("Route #1: 1 2")
    return ["check", "input", "plan"]


def refuse(command, start, piece, repeats, size=None):
    Path("input").write_text(start + piece * repeats)
    if size:
        os.truncate("input", size)
    return [command, "input", "--out", "out.json"]


REQUEST = '{"id": "1", "pickup": {"location": 0}, "dropoff": {"location": 0}},'
CASES = {
    "import CSV, 100,000 rows": partial(import_csv, 10**5),
    "import CSV, 1,000,000 rows": partial(import_csv, 10**6),
    "import Parquet, 1,000,000 rows": partial(import_parquet, 10**6),
    "import gzip, 1,000,000 rows": partial(import_gzip, 10**6),
    "import zones, 1,000,000 rows": partial(import_zones, 10**6),
    "import a sample, 1,000,000 rows": partial(import_sample, 10**6),
    "import xlsx, 100,000 rows": partial(import_xlsx, 10**5),
    "import xlsx, 1,000,000 rows": partial(import_xlsx, 10**6),
    "check JSON, 3,500 requests": partial(check_json, 3500),
    "check JSON, 35,000 requests": partial(check_json, 35_000),
    "check matrix, 500 requests": partial(check_matrix, 500),
    "check matrix, 1,600 requests": partial(check_matrix, 1600),
    "check VRPLIB matrix, 1,600 requests": partial(check_vrplib, 1600, "EXPLICIT"),
    "check VRPLIB rounded, 2,499 requests": partial(check_vrplib, 2499, "CEIL_2D"),
    "check VROOM, 1,600 requests": partial(check_vroom, 1600),
    "refuse a 3 GB instance": partial(refuse, "solve", "{", "", 0, 3 * 10**9),
    "refuse a 5 GB table": partial(refuse, "import", "id,", "", 0, 5 * 10**9),
    "refuse 3,000,000 requests": partial(refuse, "solve", '{"requests": [', REQUEST, 3 * 10**6),
    "refuse 1,000,000 levels": partial(refuse, "solve", "", "[", 10**6),
}


def measure(name):
    # Made in another process, as a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        arguments = pool.submit(CASES[name]).result()
    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    began = time.perf_counter()
    process = subprocess.Popen([*PROCESS, *arguments], stdout=subprocess.DEVNULL, preexec_fn=cap)
    _, status, usage = os.wait4(process.pid, 0)
    print(
        f"{name}: file {Path('input').stat().st_size / 1e6:.1f} MB, "
        f"exit {os.waitstatus_to_exitcode(status)}, wall {time.perf_counter() - began:.1f} s, "
        f"CPU {usage.ru_utime + usage.ru_stime:.1f} s, peak {usage.ru_maxrss * 1024 / 1e6:.0f} MB",
        flush=True,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for case in CASES:
            if all(word in case for word in sys.argv[1:]):
                measure(case)
