"""Liveness, readiness, metrics and the reference."""
