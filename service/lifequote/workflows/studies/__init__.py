"""Runs studies, from a request or from a file, and saves their tables."""
