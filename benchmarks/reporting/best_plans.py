"""Each instance's best plan and examples of invalid ones: as files, figures and small maps."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...instances import Instance
from ...instances.formats.json_documents import format_json
from ...instances.support.files import write_text
from ...instances.travel import Floats
from ...models import Verdict, check
from ...models.solution.reading import solution_from_document
from ..campaigns import Store
from ..campaigns.store import Document
from ..plan_plots import draw_routes
from ..plan_plots.layout import map_points
from ..plan_plots.style import label, route_colour
from ..statistics import Findings
from ..statistics.findings import Case
from . import formatting as say
from .axes import WIDTH, Styles, panels
from .charts import Chart, Picture, save
from .convergence import bound_key, by_solver, curves, draw_convergence, draw_record, having

# An instance's own figure takes about a second, and its share of a contact sheet a twentieth.
_MOST_OWN_FIGURES = 10

_MOST_SOLVERS, _MOST_LISTED = 6, 3

_PER_SHEET = 12

_COLUMNS = 3
# A cell is one unit wide. Its map fills the middle, under two lines of text.
_CELL_HEIGHT, _MAP_SIZE, _MAP_CENTRE = 1.2, 0.84, (0.5, 0.46)


def route_pictures(
    findings: Findings, store: Store, styles: Styles, each_instance: bool
) -> Iterator[Picture]:
    """A figure for each instance or, for many, contact sheets of their routes."""
    thumbnails = []
    for number, (name, case) in enumerate(findings.cases.items(), start=1):
        # The number keeps names apart that differ only in case, or in what a file name cannot hold.
        stem = f"instance-{number}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:60]}"
        instance = store.instance(case.instance["fingerprint"])
        verdict = _save_best_plan(case, instance, store, stem)
        if each_instance or len(findings.cases) <= _MOST_OWN_FIGURES:
            figure = _instance_figure(case, instance, verdict, styles)
            yield save(Chart(stem, _note(case), figure), store.folder, name)
        else:
            thumbnails.append(_thumbnail(name, _caption(case), instance, verdict))
    note = (
        "Each best plan with its solver, and its profit or, on a classical instance, its "
        "vehicles / distance. Grey dots are stops."
    )
    for number, first in enumerate(range(0, len(thumbnails), _PER_SHEET), start=1):
        sheet = thumbnails[first : first + _PER_SHEET]
        chart = Chart(f"routes-{number}", note, _contact_sheet(sheet))
        yield save(chart, store.folder, *(each.name for each in sheet))


def _instance_figure(
    case: Case, instance: Instance, best: Verdict | None, styles: Styles
) -> Figure:
    """The gap over time and the fitness by generation above the best routes, as in Figure 5."""
    present = {run["solver"]: styles[run["solver"]] for run in case.runs}
    name, run = label(case.instance["name"], 36), case.evidence.best_run
    evolving = having("fitness", by_solver([case]))
    if (drawn := curves([case], present)) and case.reference is not None:
        planless, plots = present.keys() - drawn.keys(), 1 + bool(evolving)
        figure, (top, *below, routes) = panels(present, planless, bound_key([case]), True, plots)
        draw_convergence(top, [case], drawn, present)
        top.set(title=name, ylabel=f"gap to {say.fixed(case.reference.profit)} (%)")
        for axes in below:
            draw_record(axes, evolving, "fitness", "generation", present)
    else:
        figure, (routes,) = panels({})
    draw_routes(routes, instance, best, is_small=True)
    routes.set_title(
        "No valid plan" if run is None else f"Best routes ({label(run['solver'], 32)})"
    )
    return figure


def _save_best_plan(case: Case, instance: Instance, store: Store, stem: str) -> Verdict | None:
    """Without a valid plan, the verdict is on the one with the fewest violations."""
    best = case.evidence.best_run or _least_invalid(case.runs)
    run = best and store.load(best["run"])
    if not run or not run["plan"]:
        return None
    if case.evidence.best_run:
        file = store.folder / "plans" / f"{stem}.solution.json"
        write_text(file, format_json(run["plan"]) + "\n")
    return check(instance, solution_from_document(run["plan"]))


def _note(case: Case) -> str:
    best = case.evidence.best_run
    if best is None:
        run = _least_invalid(case.runs)
        shown = f" This one, from {run['solver']}, has the fewest violations." if run else ""
        return f"No run found a valid plan.{shown}"
    against = f" The gap is to {say.KINDS[case.reference.kind]}." if case.reference else ""
    return (
        f"The best plan, from {best['solver']}, earns {say.fixed(best['profit'])}. It serves "
        f"{best['served']} of {say.counted(case.instance['requests'], 'request')} with "
        f"{say.counted(best['vehicles'], 'vehicle')}, over a distance of "
        f"{say.fixed(best['distance'])}.{against}"
    )


def _caption(case: Case) -> str:
    best = case.evidence.best_run
    if best is None:
        return "no valid plan"
    if case.instance["classical"]:
        return f"{best['vehicles']} / {say.fixed(best['distance'])}, {best['solver']}"
    return f"{say.fixed(best['profit'])}, {best['solver']}"


def _least_invalid(runs: Iterable[Document]) -> Document | None:
    invalid = (run for run in runs if run["violations"])
    return min(invalid, key=lambda run: sum(run["violations"].values()), default=None)


def invalid_plan_charts(findings: Findings, store: Store) -> Iterator[Chart]:
    """For each solver, the invalid plan that is easiest to read: on the smallest instance."""
    cases = sorted(findings.cases.values(), key=lambda case: case.instance["requests"])
    examples: dict[str, tuple[Document, Document]] = {}
    for case in cases:
        for solver in findings.solvers:
            if run := _least_invalid(run for run in case.runs if run["solver"] == solver):
                examples.setdefault(solver, (case.instance, run))
    for number, (described, run) in enumerate([*examples.values()][:_MOST_SOLVERS], start=1):
        if not (plan := (store.load(run["run"]) or {}).get("plan")):
            continue
        instance = store.instance(described["fingerprint"])
        verdict = check(instance, solution_from_document(plan))
        figure, (axes,) = panels({})
        draw_routes(axes, instance, verdict, is_small=True)
        axes.set_title(f"Invalid plan ({label(run['solver'], 32)})")
        faults = [str(each) for each in verdict.violations[:_MOST_LISTED]]
        if not faults:
            # A report does not run a variant's code, but the run has the names of its rules.
            faults = [f"it breaks the variant's {say.listed(list(run['violations']))}"]
        elif rest := len(verdict.violations) - len(faults):
            faults.append(f"and {rest:,} more")
        note = f"{run['solver']} on {described['name']}, seed {run['seed']}: {'; '.join(faults)}."
        yield Chart(f"invalid-{number}", note, figure)


class _Thumbnail(NamedTuple):
    """Coordinates lie within a square of side 1 around the origin."""

    name: str
    caption: str
    stops: Floats
    paths: list[Floats]


def _thumbnail(name: str, caption: str, instance: Instance, verdict: Verdict | None) -> _Thumbnail:
    points = map_points(instance)
    if instance.is_geographic:
        points[:, 0] *= math.cos(math.radians(points[:, 1].mean()))
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    points /= np.ptp(points, axis=0).max() or 1.0
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    paths = []
    for route in verdict.routes if verdict else ():
        vehicle = vehicles[route.vehicle]
        end = [] if vehicle.end is None else [vehicle.end]
        paths.append(points[[vehicle.start, *(stop.location for stop in route.stops), *end]])
    stops = [stop.location for each in instance.requests for stop in (each.pickup, each.dropoff)]
    return _Thumbnail(name, caption, points[stops], paths)


def _contact_sheet(thumbnails: Sequence[_Thumbnail]) -> Figure:
    """The maps share one axes, since each axes takes long to draw."""
    height = _CELL_HEIGHT * math.ceil(len(thumbnails) / _COLUMNS)
    figure = Figure(figsize=(WIDTH, WIDTH * height / _COLUMNS))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _COLUMNS), ylim=(0, height))
    axes.set_axis_off()
    stops, paths, colours = [], [], []
    for index, each in enumerate(thumbnails):
        row, column = divmod(index, _COLUMNS)
        top = height - row * _CELL_HEIGHT
        centre = np.add((column, top - _CELL_HEIGHT), _MAP_CENTRE)
        stops.append(centre + _MAP_SIZE * each.stops)
        paths += [centre + _MAP_SIZE * path for path in each.paths]
        colours += [route_colour(route) for route in range(len(each.paths))]
        for drop, text in ((0.13, each.name), (0.24, each.caption)):
            axes.text(column + 0.5, top - drop, label(text, 21), ha="center", size=6.5)
    axes.plot(*np.concatenate(stops).T, ".", color="#999999", markersize=1, zorder=1)
    axes.add_collection(LineCollection(paths, colors=colours, linewidths=0.4), autolim=False)
    return figure
