"""The HTTP service. Each feature is a package with `routes.py` and `schemas.py`."""
