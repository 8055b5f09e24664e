"""Premiums over a grid of ages and terms."""
