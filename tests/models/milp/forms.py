"""Forcing the forms of the default model that only larger instances get by themselves."""

from unittest.mock import patch

from ridebench.models import solve_milp
from ridebench.models.milp import building, events, rider_sets, search

FORMS = {
    "events": lambda: patch.object(events, "_MOVES_PER_ARC", 10**6),
    "whole-windows": lambda: patch.object(events, "_PERIODS", ()),
    "rider-sets": lambda: patch.object(events, "_PERIODS", ()),
    "interior-points": lambda: patch.object(search, "_COLUMNS_FOR_INTERIOR_POINTS", 0),
    "riders": lambda: patch.object(events.EventGraph, "moves", lambda *_: None),
    "vehicles": lambda: patch.object(building, "flow_model", lambda *_: None),
}


def solve_in_form(form, instance, **arguments):
    """No first plan hides an optimum that the model has lost, and no other form proves it first."""
    with (
        FORMS[form](),
        patch("ridebench.models.milp.solver.offer_first_plan"),
        patch.object(rider_sets, "_is_worth_trying", lambda _: form == "rider-sets"),
    ):
        return solve_milp(instance, **arguments)
