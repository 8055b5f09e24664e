"""Premiums and reserves of an insurance contract."""
