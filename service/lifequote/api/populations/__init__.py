"""`/v1/populations`."""
