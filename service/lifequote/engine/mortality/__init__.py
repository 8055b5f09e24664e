"""Tables, laws and adjustments. Each gives a `Lifetime`, so callers never branch on the kind."""
