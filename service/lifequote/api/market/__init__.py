"""Bond prices, market reserves and hedges under a short-rate model."""
