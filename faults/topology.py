"""A PostgreSQL cluster and an nginx that belong to one test run, on loopback."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psycopg

from tests.processes import eventually, free_port

NGINX_CONF = Path(__file__).parents[1] / "deploy" / "nginx.conf"


def program(name):
    """Debian keeps these off the PATH."""
    versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: -float(folder.parent.name))
    found = shutil.which(name, path=os.pathsep.join([*map(str, versions), os.environ["PATH"], "/usr/sbin"]))
    assert found, f"The fault tests need {name}. On Debian: apt-get install postgresql nginx"
    return found


class Cluster:
    def __init__(self):
        self.port = free_port()
        self._folder = Path(tempfile.mkdtemp(prefix="lifequote-faults-"))
        self._user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
        if self._user:
            shutil.chown(self._folder, self._user)

    def __enter__(self):
        self._run("initdb", "--auth=trust", "--username=lifequote", "--encoding=UTF8", "--no-locale", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        with suppress(subprocess.CalledProcessError):
            self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        # Only processes crash here, never the machine, so waiting for the disk would prove nothing more.
        options = f"-p {self.port} -c fsync=off -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--wait", "--log=log", "--options", options)

    def crash(self):
        """No checkpoint and no goodbye: the next start recovers from the write-ahead log."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    @contextmanager
    def stopped(self):
        self.crash()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def frozen(self):
        """Connections stay open and nothing answers, as when the network is cut."""
        postmaster = int((self._folder / "data" / "postmaster.pid").read_text().split()[0])
        processes = [postmaster, *(pid for (pid,) in query(self.url("postgres"), "SELECT pid FROM pg_stat_activity"))]
        _signal(processes, signal.SIGSTOP)
        try:
            yield
        finally:
            _signal(processes, signal.SIGCONT)

    def url(self, name):
        return f"postgresql://lifequote@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        name = f"faults_{uuid.uuid4().hex}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def _run(self, name, *arguments):
        command = [program(name), "--pgdata=data", *arguments]
        subprocess.run(command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL, timeout=90)


def query(url, statement):
    with psycopg.connect(url) as connection:
        return connection.execute(statement).fetchall()


def _signal(processes, number):
    for pid in processes:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


@contextmanager
def nginx(replicas, folder):
    """The URL of an nginx that runs the deployed configuration, with loopback addresses in place of its two."""
    port = free_port()
    site = NGINX_CONF.read_text()
    upstream = next(line for line in site.splitlines() if "server lifequote:8000" in line)
    servers = [upstream.replace("lifequote:8000", f"127.0.0.1:{replica.port}") for replica in replicas]
    assert "listen 8080;" in site
    site = site.replace(upstream, "\n".join(servers)).replace("listen 8080;", f"listen 127.0.0.1:{port};")
    temporary = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ {temporary}\n{site} }}"
    (folder / "nginx.conf").write_text(main)
    command = [program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
    with (folder / "nginx.log").open("a") as log, subprocess.Popen(command, stdout=log) as process:

        def listening():
            assert process.poll() is None, "nginx did not start"
            with suppress(httpx.TransportError):
                return httpx.get(f"http://127.0.0.1:{port}/health", trust_env=False)

        try:
            eventually(listening)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()
