"""A pension plan, its assumptions and its members."""
