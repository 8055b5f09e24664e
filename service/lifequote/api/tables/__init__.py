"""The table store: listing, reading, uploading and retiring tables."""
