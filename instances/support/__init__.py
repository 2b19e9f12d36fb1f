"""What every folder needs to take input and show output: checks, limits, files and figures."""
