"""Campaigns: every solver on the same instances, scored by one checker, and their report."""

from typing import TYPE_CHECKING

from ..instances.lazy import lazy_exports

if TYPE_CHECKING:
    from .comparison import BoundError, compare, report
else:
    __getattr__ = lazy_exports(
        __name__, BoundError="comparison", compare="comparison", report="comparison"
    )

__all__ = ["BoundError", "compare", "report"]
