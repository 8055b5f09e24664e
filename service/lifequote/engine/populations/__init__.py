"""Populations fed by a flow of births or entrants, which only death leaves."""
