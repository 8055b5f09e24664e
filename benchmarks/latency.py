"""The p99 of a single premium while the same worker values portfolios, against its p99 when idle."""

import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from benchmarks.support.book import OPTIONS, write_book
from benchmarks.support.load import PREMIUM, serving, wrk
from benchmarks.support.report import middle_round, slower

COUNT = 1_000_000


def value(url, book):
    with book.open("rb") as file:
        response = httpx.post(
            f"{url}/v1/portfolios/valuations", content=file, params=OPTIONS, timeout=600, trust_env=False
        )
    assert response.json()["totals"]["policies"] == COUNT


def p99(url):
    return wrk(f"{url}/v1/premiums", PREMIUM, "interest", seconds=5, connections=1)["p99"]


def p99_while_valuing(url, book):
    """Uploads follow each other without a pause, so their share of the event loop counts too."""
    finished = threading.Event()

    def keep_valuing():
        while not finished.is_set():
            value(url, book)

    with ThreadPoolExecutor(1) as thread:
        valuing = thread.submit(keep_valuing)
        try:
            return p99(url)
        finally:
            finished.set()
            valuing.result()


def main():
    with tempfile.TemporaryDirectory() as folder, serving() as service:
        write_book(book := Path(folder, "book.csv"), COUNT)
        value(service.url, book)
        rounds = [(p99(service.url), p99_while_valuing(service.url, book)) for _ in range(3)]
    idle, busy = middle_round(rounds)
    slower("p99 of `/v1/premiums` while a portfolio is valued", busy, "when idle", idle, 5)


if __name__ == "__main__":
    main()
