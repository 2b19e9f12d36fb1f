"""The event graph: every stop with every group that can be aboard there, built once."""
