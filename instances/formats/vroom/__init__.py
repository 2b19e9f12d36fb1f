"""VROOM's JSON input with shipments and a matrix (docs/other-tools.md)."""
