"""A folder for each problem: its numbers, the deltas of moves, faster scans, starts and generators."""
