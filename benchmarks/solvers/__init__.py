"""Who can take part in a campaign: our solvers, the peers and a user's function, by name."""

from .registry import BUILT_IN, SETTINGS, Engine, Solver, find_solver, parse_value

__all__ = ["BUILT_IN", "SETTINGS", "Engine", "Solver", "find_solver", "parse_value"]
