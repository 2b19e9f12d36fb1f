"""Compiled work on the event graph: building it, sweeping it, and finding its best part."""
