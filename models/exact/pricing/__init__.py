"""Labelling: the best routes at given dual values, or all that are good enough."""
