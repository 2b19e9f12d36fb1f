"""Other open solvers, scored by our checker. They need the extra ``peers``."""

from .adapter import UnsupportedError

__all__ = ["UnsupportedError"]
