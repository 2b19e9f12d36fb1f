"""Readers for the files of other solvers. What cannot be expressed is refused by name."""
