"""Mortality and turnover studies."""
