"""The page, and the printable documents."""
