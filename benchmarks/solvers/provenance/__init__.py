"""The code behind a solver, so that a stored run is not taken for one of today's code."""

from .code import Code, code_of_function, code_of_module

__all__ = ["Code", "code_of_function", "code_of_module"]
