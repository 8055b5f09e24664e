"""Tail pricing and aggregate losses."""
