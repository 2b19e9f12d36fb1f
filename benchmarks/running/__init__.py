"""Making a campaign's runs, each in a process that can crash or be killed on its own."""

from .runner import run_campaign

__all__ = ["run_campaign"]
