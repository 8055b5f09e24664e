"""The requests and results of studies, shared by their routes and commands."""
