"""The ground that solvers share: a run and its result, numbered nodes, kernels and HiGHS."""
