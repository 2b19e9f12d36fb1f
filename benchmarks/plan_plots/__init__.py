"""Pictures of one plan."""

from .route_map import draw_routes

__all__ = ["draw_routes"]
