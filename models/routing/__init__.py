"""The route core: what a route may do and what it costs, for all solvers that build routes.

The checker uses none of it. docs/architecture.md says how to add a rule.
"""
