"""Claim amounts: their tail, their total, and the price of covering them."""
