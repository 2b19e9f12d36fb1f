"""Synthetic instances (docs/datasets.md).

service    how a service is drawn
kinds      how each kind of service differs from that
hubs       the kinds whose trips all start or end at a hub
services   `generate`, and the named sets that are made with it
"""
