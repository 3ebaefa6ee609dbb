"""Local search and simulated annealing, as resumable runs."""
