"""Splitting a node whose relaxation is fractional. Every plan falls on one side or the other."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..solving.kernels.records import Floats, Problem
from ..solving.route_table import RouteTable
from .cuts import rider_incidence
from .master import Master, Relaxation
from .rows import SubsetRow
from .tree import Node

_WHOLE = 1e-5
_QUESTIONS_TRIED = 12

Mask = NDArray[np.bool_]


class Question(NamedTuple):
    """Does a route serve all of these riders and, if a leg between two nodes is given, drive it?"""

    riders: tuple[int, ...]
    leg: tuple[int, int] | None = None

    def barred_by_answer(self, problem: Problem, routes: RouteTable) -> tuple[Mask, Mask]:
        """The routes that cannot be in the plan if the answer is no, and if it is yes."""
        owners = np.repeat(np.arange(len(routes)), routes.sizes)
        served = np.bincount(owners[np.isin(routes.stops, self.riders)], minlength=len(routes))
        does = served == len(self.riders)
        if self.leg is not None:
            is_leg = (_previous_nodes(problem, routes) == self.leg[0]) & (
                routes.stops == self.leg[1]
            )
            does = np.bincount(owners[is_leg], minlength=len(routes)) > 0
        return does, (served > 0) & ~does


def is_whole(relaxation: Relaxation) -> bool:
    return not relaxation.falls_short and bool(
        np.all(abs(relaxation.shares - relaxation.shares.round()) < _WHOLE)
    )


def split_fleet(node: Node, relaxation: Relaxation) -> list[Node]:
    """On the number of vehicles used; empty if that is whole."""
    rows, used = node.rows, float(relaxation.shares.sum())
    if abs(used - round(used)) < _WHOLE:
        return []
    return [
        replace(node, rows=rows.narrowed(rows.fleet_row, lower=math.ceil(used))),
        replace(node, rows=rows.narrowed(rows.fleet_row, upper=math.floor(used))),
    ]


def split_riders(node: Node, relaxation: Relaxation, master: Master, gap: float) -> list[Node]:
    """On the question whose two answers cost the linear program most.

    Empty if no question is open. What remains is to match groups of riders with vehicle kinds, and
    a basic solution of that is whole too.
    """

    def strength(question: Question) -> float:
        if_no, if_yes = question.barred_by_answer(node.rows.problem, master.routes)
        profits = master.profit_without(if_no), master.profit_without(if_yes, question.riders[0])
        return math.prod(min(max(relaxation.profit - each, 1e-3 * gap), gap) for each in profits)

    questions = list(_open_questions(relaxation, with_legs=node.listed is not None))
    if not questions:
        return []
    return _parts(node, max(questions[:_QUESTIONS_TRIED], key=strength))


def _open_questions(relaxation: Relaxation, with_legs: bool) -> Iterator[Question]:
    """On one rider, on two (Ryan and Foster) and on legs in turn, each the least settled first.

    Labelling keeps one order for a set of riders, so legs may be asked about only within a list.
    """
    problem, serves = relaxation.prices.rows.problem, rider_incidence(relaxation)
    n, routes = len(problem.riders), relaxation.routes
    together = serves.T @ (serves * relaxation.shares[:, None])
    riders = [Question((rider,)) for rider in _least_settled(together.diagonal())]
    pairs = [Question(divmod(pair, n)) for pair in _least_settled(np.triu(together, 1).ravel())]
    legs = []
    if with_legs:
        ends = np.column_stack([_previous_nodes(problem, routes), routes.stops])
        driven, which = np.unique(ends, axis=0, return_inverse=True)
        flows = np.bincount(which.ravel(), np.repeat(relaxation.shares, routes.sizes))
        for origin, node in driven[_least_settled(flows.astype(float))].tolist():
            concerned = {stop % n for stop in (origin, node) if stop < 2 * n}
            legs.append(Question(tuple(concerned), (origin, node)))
    return (question for turn in zip_longest(riders, pairs, legs) for question in turn if question)


def _least_settled(shares: Floats) -> list[int]:
    doubt = np.minimum(shares, 1 - shares)
    unsettled = np.flatnonzero(doubt > _WHOLE)
    return unsettled[np.argsort(-doubt[unsettled], kind="stable")][:_QUESTIONS_TRIED].tolist()


def _parts(node: Node, question: Question) -> list[Node]:
    rows, riders = node.rows, question.riders
    no, yes = rows, rows
    for rider in riders:
        yes = yes.narrowed(rider, lower=1)
    if node.listed is None and len(riders) == 1:
        no = rows.narrowed(riders[0], upper=0)
    elif node.listed is None:
        no = rows.with_subsets(SubsetRow(riders, -math.inf, 0.0))
        yes = rows.with_subsets(SubsetRow(riders, 1.0, 1.0))
    barred = question.barred_by_answer(rows.problem, node.routes)
    parts = [
        replace(node, rows=side, routes=node.routes.take(~bar))
        for side, bar in zip((no, yes), barred, strict=True)
    ]
    if node.listed is not None:
        for part, bar in zip(
            parts, question.barred_by_answer(rows.problem, node.listed.routes), strict=True
        ):
            part.listed = node.listed.take(~bar)
    return parts


def _previous_nodes(problem: Problem, routes: RouteTable) -> NDArray[np.int32]:
    """For each stop of each route."""
    previous = np.roll(routes.stops, 1)
    previous[routes.starts[:-1]] = problem.kinds["start"][routes.kinds]
    return previous
