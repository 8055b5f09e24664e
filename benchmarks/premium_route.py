"""`POST /v1/premiums` over HTTP, against an empty FastAPI route that validates the same body."""

import subprocess
import sys
from contextlib import contextmanager, suppress

import httpx
import pyliferisk
from fastapi import FastAPI

from benchmarks.support.load import PREMIUM, serving, wrk
from benchmarks.support.report import at_least, middle_round, require_agreement, row
from benchmarks.support.tables import bundled, for_pyliferisk
from lifequote.forms.contracts import ContractForm
from tests.processes import eventually, free_port

empty = FastAPI()


@empty.post("/v1/premiums")
async def validate(request: ContractForm) -> dict[str, bool]:
    return {"valid": True}


@contextmanager
def serving_empty():
    port = free_port()
    url = f"http://127.0.0.1:{port}/v1/premiums"
    options = ["--port", str(port), "--no-access-log", "--log-level", "warning"]

    def answers():
        with suppress(httpx.TransportError):
            return httpx.post(url, json=PREMIUM, trust_env=False).is_success

    with subprocess.Popen([sys.executable, "-m", "uvicorn", "benchmarks.premium_route:empty", *options]) as process:
        try:
            eventually(answers)
            yield url
        finally:
            process.terminate()


def main():
    with serving() as service, serving_empty() as empty_url:
        url = f"{service.url}/v1/premiums"
        columns = pyliferisk.Actuarial(nt=for_pyliferisk(bundled("mex-2000-male")), i=0.035)
        expected = 2000000 * pyliferisk.AExn(columns, 45, 20) / pyliferisk.aaxn(columns, 45, 20)
        require_agreement(httpx.post(url, json=PREMIUM, trust_env=False).json()["net_premium"], expected)
        # Many short turns, since a shared machine's speed changes within seconds.
        rounds = [[wrk(each, PREMIUM, "interest", 1, 32)["rate"] for each in (url, empty_url)] for _ in range(21)]
    ours, theirs = middle_round(rounds)
    against, ratio = f"an empty FastAPI route: {theirs:,.0f} a second", ours / theirs
    row(
        "`/v1/premiums`, one worker", f"{ours:,.0f} a second", against, f"{ratio:.2f} of its rate", at_least(ratio, 0.5)
    )


if __name__ == "__main__":
    main()
