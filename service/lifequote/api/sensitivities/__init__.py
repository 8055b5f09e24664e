"""Premiums and reserves under shocks to the basis."""
