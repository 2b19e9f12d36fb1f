"""Other open solvers, scored by our checker. They need the extra ``peers``."""

from ...instances.features import UnsupportedError

__all__ = ["UnsupportedError"]
