"""The permutation flow shop, with the makespan as its cost."""
