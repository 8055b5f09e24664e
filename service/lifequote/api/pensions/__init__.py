"""`/v1/pensions`."""
