"""Liveness, readiness and the reference."""
