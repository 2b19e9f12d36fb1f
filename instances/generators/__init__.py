"""Synthetic services: what they share, how each kind differs, and the named set of them."""
