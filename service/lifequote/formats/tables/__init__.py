"""Reads a table of rates from the file that an actuary has, and writes one back."""
