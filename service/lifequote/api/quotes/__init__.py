"""Quotes on stored products."""
