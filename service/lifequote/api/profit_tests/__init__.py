"""Profit tests on an experience basis."""
