"""The large neighbourhood search that improves one plan: ruin and recreate, with annealing."""
