"""Pictures of one plan."""

from .figure import check_plot_format, plot_plan
from .route_map import draw_routes
from .timeline import draw_schedule

__all__ = ["check_plot_format", "draw_routes", "draw_schedule", "plot_plan"]
