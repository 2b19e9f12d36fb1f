"""Putting plans together from whole routes, by linear programming."""
