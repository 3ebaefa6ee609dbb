"""What users call from Python. The names that stay compatible are those that `solver_core` exports."""
