"""VRPLIB's pickup-and-delivery instances, as LKH-3 and PyVRP have them (docs/other-tools.md).

The `vrplib` library does not serve: it drops node numbers, knows two of the nine matrix forms,
scales EXACT_2D distances but not the windows, and names no line in an error.
"""
