"""A product as data, and as the routes show it."""
