"""Helpers that know nothing of the problem: checks of values, size limits, files and display."""
