"""The flow shop by total flow time, and by total weighted tardiness. Both sum a cost for each job."""
