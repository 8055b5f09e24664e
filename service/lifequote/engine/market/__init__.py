"""Short-rate models, and the market value of what depends on them."""
