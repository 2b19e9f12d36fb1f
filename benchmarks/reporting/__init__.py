"""Findings as a page, as figures and tables for a paper, and on the terminal."""

from .writing import write_report

__all__ = ["write_report"]
