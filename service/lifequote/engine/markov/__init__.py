"""Cash flows on a chain of states."""
