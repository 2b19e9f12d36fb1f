"""The ground that solvers share: a run, its result and its tolerance, and HiGHS."""
