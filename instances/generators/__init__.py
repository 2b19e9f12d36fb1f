"""Synthetic instances (docs/datasets.md).

service    how a service is drawn
kinds      how each kind of service differs from that
services   `generate`, and the named set that is made with it
"""
