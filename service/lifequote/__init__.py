"""Lifequote: life-insurance quotations over HTTP.

The public Python surface is `lifequote.client` and `__version__`. Every other module is internal.
"""

__version__ = "1.0.0"
