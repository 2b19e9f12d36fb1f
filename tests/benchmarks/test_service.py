"""The service measures in runs.csv and the report."""

import shutil
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
import pytest

from ridebench.benchmarks import compare
from ridebench.benchmarks.campaigns import Store
from ridebench.benchmarks.statistics import measure
from ridebench.benchmarks.statistics.summary import mean_service
from ridebench.instances import Units
from ridebench.models import check
from ridebench.models.solution.reading import solution_from_document
from ridebench.models.solution.service import MEASURES
from tests.support.lines import car, on_a_line, plan, ride

OLD_RESULTS = Path(__file__).parents[1] / "released" / "01a6aaf" / "results"


@pytest.mark.usefixtures("unrendered")
def test_a_campaign_gives_each_runs_measures_and_never_adds_hours_to_minutes(tmp_path):
    def street(unit, pickup):
        instance = on_a_line([car()], [ride("A", pickup, 10)])
        return replace(instance, name=f"from-{pickup}", units=Units(time=unit))

    def serve(instance, time_limit):
        return plan("A+ A-")

    compare([street("min", 2), street("min", 4), street("h", 5)], [serve], out=tmp_path)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs["mean_wait"].tolist() == [2, 4, 5]
    assert runs["empty_share"].tolist() == [0.2, 0.4, 0.5]
    table = pd.read_csv(tmp_path / "tables/service.csv", index_col="time_unit")
    assert table["mean_wait"].to_dict() == {"min": 3, "h": 5}
    assert "Service to riders" in (tmp_path / "report.html").read_text()


def test_a_solver_gains_nothing_by_failing_where_waits_are_long():
    waits = {"steady": [1, 50], "fragile": [2, None], "broken": [None, None]}
    runs = pd.DataFrame(
        {"solver": solver, "instance": number, "time_unit": ""} | dict.fromkeys(MEASURES, wait)
        for solver in waits
        for number, wait in enumerate(waits[solver])
    )
    means = mean_service(runs).set_index("solver")["mean_wait"]
    assert means.to_dict() == {"steady": 1, "fragile": 2}


def test_runs_that_were_stored_without_measures_get_them_from_their_plans(tmp_path):
    store = Store(shutil.copytree(OLD_RESULTS, tmp_path / "results"))
    planned = measure(store).runs.dropna(subset="profit").set_index("run")
    assert len(planned) > 1
    for key, row in planned.iterrows():
        run = store.load(key)
        verdict = check(store.instance(run["fingerprint"]), solution_from_document(run["plan"]))
        assert row[list(MEASURES)].to_dict() == pytest.approx(asdict(verdict.service))
    shutil.rmtree(store.folder / "instances")
    assert measure(store).runs["mean_wait"].isna().all()
