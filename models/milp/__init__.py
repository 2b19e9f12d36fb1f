"""The paper's model with a variable per arc: as it is printed, or strengthened by flows."""

from .solver import Parameters, solve_milp, warm_up, write_lp

__all__ = ["Parameters", "solve_milp", "warm_up", "write_lp"]
