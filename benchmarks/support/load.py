"""The service on loopback, and wrk to load it."""

import json
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.processes import Replica

PREMIUM = {
    "lives": [{"age": 45, "mortality": "mex-2000-male"}],
    "interest": 0.035,
    "benefit": {"type": "endowment", "sum_assured": 2000000, "term": 20},
}


@contextmanager
def serving(database_url=None, *arguments):
    """`lifequote serve` with its default settings, on a new SQLite file unless a database is given."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Replica(database_url or f"sqlite:///{folder}/bench.sqlite3", Path(folder), *arguments) as replica,
    ):
        yield replica


def wrk(url, body, varied, seconds, connections):
    """Posts the body with the field `varied` a little larger each time. Gives the `rate` and the `p99` in seconds."""
    before, after = json.dumps(body | {varied: "?"}).split('"?"')
    script = Path(__file__).with_name("new_each_time.lua")
    command = ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", "-s", str(script), url]
    done = subprocess.run([*command, "--", before, str(body[varied]), after], capture_output=True, check=True)
    figures = json.loads(done.stdout.splitlines()[-1])
    assert figures["failed"] == 0, f"{figures['failed']} requests to {url} failed"
    return figures
