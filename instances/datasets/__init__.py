"""Instances by name: the bundled ones and the public sets, with their best-known values."""
