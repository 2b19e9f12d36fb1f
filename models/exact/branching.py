"""Splitting a node whose relaxation is fractional. Every plan falls on one side or the other."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats
from ..routing.problem import Problem
from ..routing.route_table import RouteTable
from .cuts import rider_incidence
from .master import Master, Relaxation
from .pricing import Legs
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

    questions = list(_open_questions(relaxation))
    if not questions:
        return []
    return _parts(node, max(questions[:_QUESTIONS_TRIED], key=strength))


def _open_questions(relaxation: Relaxation) -> Iterator[Question]:
    """On one rider, on two (Ryan and Foster) and on legs in turn, each the least settled first."""
    problem, serves = relaxation.prices.rows.problem, rider_incidence(relaxation)
    n, routes = len(problem.riders), relaxation.routes
    together = serves.T @ (serves * relaxation.shares[:, None])
    riders = [Question((rider,)) for rider in _least_settled(together.diagonal())]
    pairs = [Question(divmod(pair, n)) for pair in _least_settled(np.triu(together, 1).ravel())]
    ends = np.column_stack([_previous_nodes(problem, routes), routes.stops])
    driven, which = np.unique(ends, axis=0, return_inverse=True)
    flows = np.bincount(which.ravel(), np.repeat(relaxation.shares, routes.sizes)).astype(float)
    legs = [
        Question(tuple({stop % n for stop in leg if stop < 2 * n}), tuple(leg))
        for leg in driven[_least_settled(flows)].tolist()
    ]
    return (question for turn in zip_longest(riders, pairs, legs) for question in turn if question)


def _least_settled(shares: Floats) -> list[int]:
    doubt = np.minimum(shares, 1 - shares)
    unsettled = np.flatnonzero(doubt > _WHOLE)
    return unsettled[np.argsort(-doubt[unsettled], kind="stable")][:_QUESTIONS_TRIED].tolist()


def _parts(node: Node, question: Question) -> list[Node]:
    """The answers no and yes. Each is told to labelling too, unless the routes are listed."""
    rows, riders = node.rows, question.riders
    no, yes = replace(node), replace(node)
    for rider in riders:
        yes.rows = yes.rows.narrowed(rider, lower=1)
    if node.listed is not None:
        barred = question.barred_by_answer(rows.problem, node.listed.routes)
        no.listed, yes.listed = (node.listed.take(~each) for each in barred)
    elif question.leg is not None:
        no.closed_legs += ((np.array(question.leg[:1]), np.array(question.leg[1:])),)
        yes.closed_legs += _rivals(rows.problem, *question.leg)
    elif len(riders) == 1:
        no.rows = rows.narrowed(riders[0], upper=0)
    else:
        no.rows = rows.with_subsets(SubsetRow(riders, -math.inf, 0.0))
        yes.rows = rows.with_subsets(SubsetRow(riders, 1.0, 1.0))
    barred = question.barred_by_answer(rows.problem, node.routes)
    no.routes, yes.routes = (node.routes.take(~each) for each in barred)
    return [no, yes]


def _rivals(problem: Problem, origin: int, node: int) -> tuple[Legs, ...]:
    """The other legs into `node` and, unless several vehicles may start there, out of `origin`."""
    everywhere = np.arange(len(problem.nodes), dtype=np.int32)
    into = np.delete(everywhere, origin), everywhere[[node]]
    out = everywhere[[origin]], np.delete(everywhere, node)
    return (into, out) if origin < 2 * len(problem.riders) else (into,)


def _previous_nodes(problem: Problem, routes: RouteTable) -> NDArray[np.int32]:
    """For each stop of each route."""
    previous = np.roll(routes.stops, 1)
    previous[routes.starts[:-1]] = problem.vehicle_types["start"][routes.vehicle_types]
    return previous
