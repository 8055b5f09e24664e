"""Many calculations in one request."""
