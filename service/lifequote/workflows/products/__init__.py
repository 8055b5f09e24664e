"""Saving, finding and describing products."""
