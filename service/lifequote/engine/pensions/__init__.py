"""Pension plans: a census of members, the continuous model plan, and their funding."""
