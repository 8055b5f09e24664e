"""The real command, in processes of its own, on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx

import lifequote

COMMAND = [sys.executable, "-m", "lifequote"]


def environment(database_url, **settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("LIFEQUOTE_")}
    own = {f"LIFEQUOTE_{name.upper()}": str(value) for name, value in settings.items()}
    source = str(Path(lifequote.__file__).parents[1])
    return inherited | own | {"LIFEQUOTE_DATABASE_URL": database_url, "PYTHONPATH": source}


def run(database_url, *arguments):
    command = [*COMMAND, *arguments]
    return subprocess.run(command, env=environment(database_url), capture_output=True, text=True, timeout=120)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=60):
    """The first true value of the condition."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.02)
    return value


class Replica:
    """`lifequote serve`, with both of its logs in one file."""

    def __init__(self, database_url, folder, *arguments, command=COMMAND, **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = folder / f"replica-{self.port}.log"
        self._command = [*command, "serve", "--port", str(self.port), *arguments]
        self._environment = environment(database_url, **settings)

    def __enter__(self):
        self.start()
        try:
            self.wait_until_alive()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self.kill()

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self._command, env=self._environment, stdout=log, stderr=log, start_new_session=True
            )

    def kill(self):
        """As `kill -9`, workers included."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def wait_until_alive(self):
        def alive():
            assert self.process.poll() is None, self.log.read_text()
            with suppress(httpx.TransportError):
                return client.get("/health").is_success

        with httpx.Client(base_url=self.url, trust_env=False) as client:
            eventually(alive)
