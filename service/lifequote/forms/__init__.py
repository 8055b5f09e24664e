"""The JSON that users send. A form validates itself, and `resolve` turns it into the engine's terms."""
