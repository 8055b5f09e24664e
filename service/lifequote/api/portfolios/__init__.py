"""The valuation of a file of policies."""
