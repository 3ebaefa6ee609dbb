"""A folder for each problem: its numbers, the prices of moves, faster scans, starts and generators."""
