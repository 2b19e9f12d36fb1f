"""The rules that a solver is tested on, in the order of the table."""

from ..probes import Rule
from . import objective, riders, riders_time, routes, times

_ALL = [
    value
    for module in (objective, riders, times, routes, riders_time)
    for value in vars(module).values()
    if isinstance(value, Rule)
]
RULES = sorted(_ALL, key=lambda rule: int(rule.equation.strip("()") or 99))

__all__ = ["RULES", "Rule"]
