"""Valuing a census, for the routes and the command."""
