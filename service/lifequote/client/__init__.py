"""A typed client of the HTTP API. It imports nothing of the service."""

from lifequote.client.clients import AsyncClient, Client
from lifequote.client.documents import Page, Preview, Product, Quote, Replay, Schedule, Table
from lifequote.client.errors import ApiError, LifequoteError, Problem, Unreachable
from lifequote.client.requests import Insured, QuoteRequest
from lifequote.client.retries import Retries

__all__ = [
    "ApiError",
    "AsyncClient",
    "Client",
    "Insured",
    "LifequoteError",
    "Page",
    "Preview",
    "Problem",
    "Product",
    "Quote",
    "QuoteRequest",
    "Replay",
    "Retries",
    "Schedule",
    "Table",
    "Unreachable",
]
