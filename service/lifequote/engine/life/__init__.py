"""Insurances and annuities on one or several lives."""
