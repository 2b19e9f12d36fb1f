"""What a study writes into its result folder, beside the stored runs."""

import re
from collections.abc import Mapping
from pathlib import Path

from ...instances.formats.json_documents import format_json
from ...instances.support.files import check_writable, duplicate, remove, replacing, write_text
from ...models.solution.reading import plan_document
from ..campaigns import Problem, Store
from ..reporting.table import csv_text
from .scenarios import Scenario
from .study import FleetStudy

TABLE, FIGURE, FLEETS = "fleet.csv", "fleet.png", "fleets"

_FIGURE_FOR_PRINT, _ANSWER = "fleet.pdf", "fleet.txt"
# What an earlier study may have left among the fleets. All other files are the user's.
_OUR_FILES = re.compile(r"(pooled|private)-\d+(\.solution)?\.json")


def check_folder(folder: Path) -> None:
    for name in (TABLE, FIGURE, _FIGURE_FOR_PRINT, _ANSWER):
        check_writable(folder / name)


def write_study(study: FleetStudy, problems: Mapping[Scenario, Problem], store: Store) -> None:
    folder = store.folder
    spelled = study.table["pooled"].map({True: "true", False: "false"})
    write_text(folder / TABLE, csv_text(study.table.assign(pooled=spelled)))
    write_text(folder / _ANSWER, f"{study}\n")
    _write_fleets(study, problems, store)
    figure = study.plot()
    with replacing(folder / FIGURE) as png:
        figure.savefig(png, dpi=300)
    with replacing(folder / _FIGURE_FOR_PRINT) as pdf:
        figure.savefig(pdf, metadata={"CreationDate": None})


def _write_fleets(study: FleetStudy, problems: Mapping[Scenario, Problem], store: Store) -> None:
    """Each row's instance and plan, for `ridebench check` to draw and export."""
    folder = store.folder / FLEETS
    for file in folder.glob("*.json"):
        if _OUR_FILES.fullmatch(file.name):
            remove(file)
    for scenario, problem in problems.items():
        duplicate(store.instance_file(problem.fingerprint), folder / f"{scenario.name}.json")
        if (plan := study.plan(*scenario)[1]) is not None:
            text = format_json(plan_document(plan)) + "\n"
            write_text(folder / f"{scenario.name}.solution.json", text)
