"""From a table of trips to an instance (docs/trips.md)."""
