"""The paper's model with a variable per arc: as it is printed, or strengthened by flows."""

from .solver import MilpModel, Parameters, build_milp, solve_milp, warm_up, write_lp

__all__ = ["MilpModel", "Parameters", "build_milp", "solve_milp", "warm_up", "write_lp"]
