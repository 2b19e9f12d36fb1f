"""Profit and violations of many plans at once, as they are written."""

from .evaluator import Evaluator
from .scoring import Scores

__all__ = ["Evaluator", "Scores"]
