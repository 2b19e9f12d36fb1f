"""Compiled building blocks that the solvers share. The checker uses none of them."""
