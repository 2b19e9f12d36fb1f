"""Compiled labelling: the best routes at given prices, or all that are good enough."""
