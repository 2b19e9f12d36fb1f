"""The paper's model as it is printed, with a variable per vehicle and arc."""

from .parameters import Parameters
from .solver import solve_milp, warm_up, write_lp

__all__ = ["Parameters", "solve_milp", "warm_up", "write_lp"]
