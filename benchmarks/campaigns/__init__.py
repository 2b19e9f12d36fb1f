"""What a campaign is to run, and the folder that keeps it."""

from .campaign import Campaign, Entrant, Job, Problem
from .planning import plan_campaign
from .store import Store

__all__ = ["Campaign", "Entrant", "Job", "Problem", "Store", "plan_campaign"]
