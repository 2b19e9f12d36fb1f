"""The compiled inner loop of the hybrid GA: ruin and recreate on one plan."""
