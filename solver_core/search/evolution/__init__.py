"""The parts of memetic search: the population, the crossovers, and the searches that improve a child."""
