"""A user's file of named columns, read in typed chunks. docs/files.md describes it.

Declare the columns with `fields`, and read with `reader.read_records`. The reader loads polars, so import it inside
the function that needs it.
"""
