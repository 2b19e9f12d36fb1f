"""From stored runs to gaps, shares, times and tests."""

from .findings import Findings, measure

__all__ = ["Findings", "measure"]
