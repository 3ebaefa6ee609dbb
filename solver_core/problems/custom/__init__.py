"""Any problem whose cost is a function that a user wrote."""
