"""Valuations on a model of states."""
