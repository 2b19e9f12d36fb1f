"""A bound for services whose riders all come from or go to a few places."""
