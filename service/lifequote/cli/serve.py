"""`lifequote serve` and `lifequote migrate`."""

import gc
import logging.config
import os
import socket
import sys
import tempfile
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Annotated

import typer

from lifequote import __version__
from lifequote.engine.errors import InputError
from lifequote.settings import Settings
from lifequote.workflows.services import Services

if TYPE_CHECKING:
    from fastapi import FastAPI

KEEP_ALIVE_SECONDS = 75  # longer than a proxy keeps an idle connection, so that the proxy is the one to close it

commands = typer.Typer()
logger = logging.getLogger(__name__)


@commands.command()
def migrate() -> None:
    """Bring the database up to date and load the bundled tables and products, without serving."""
    with closing(Services(Settings())) as services:
        services.prepare()
    typer.echo(f"The database {services.database.name} is up to date.")


@commands.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="How many processes answer requests.")] = 1,
) -> None:
    """Migrate the database, load the bundled tables and serve."""
    with ExitStack() as cleanup:
        if workers > 1:  # prometheus_client reads this when it is first imported
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="lifequote-metrics-"))
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        _serve(host, port, workers)


def _serve(host: str, port: int, workers: int) -> None:
    import uvicorn

    from lifequote.api.logs import logging_config
    from lifequote.api.open_mode import is_loopback

    if not all(map(is_loopback, _addresses(host, port))):
        os.environ["LIFEQUOTE_OPEN_MODE"] = "false"  # through the environment, so that each worker has it
    settings = Settings()
    log_config = logging_config(settings.log_level)
    logging.config.dictConfig(log_config)
    with closing(Services(settings)) as services:  # here, a database that cannot be used is one line and no traceback
        services.prepare()
    logger.info("Lifequote %s is using the database %s.", __version__, services.database.name)
    if services.keys.never_used:
        _announce_no_keys(settings)
    uvicorn.run(
        f"{__name__}:worker",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        lifespan="on",
        ws="none",
        log_config=log_config,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=KEEP_ALIVE_SECONDS,
        timeout_lame_duck=settings.drain_seconds,
        timeout_graceful_shutdown=settings.shutdown_seconds,
        timeout_worker_healthcheck=30,  # a worker that is only busy must not be killed
    )


def worker() -> "FastAPI":
    """The app, in a process that does nothing else."""
    # What start-up builds lives for ever. Searching it for garbage would slow the start, and later pause every request.
    gc.disable()
    from lifequote.api.app import create_app

    app = create_app()
    gc.freeze()
    gc.enable()
    # A quick request needs the interpreter several times, and waits this long each time that heavy work has it.
    sys.setswitchinterval(0.001)
    return app


def _addresses(host: str, port: int) -> list[str]:
    """What listening on `host` would bind. An empty host means every address."""
    try:
        found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    except (OSError, UnicodeError):
        raise InputError("invalid_value", f"--host '{host}' is no address. Try 127.0.0.1 or 0.0.0.0.") from None
    return [str(address[0]) for *_, address in found]


def _announce_no_keys(settings: Settings) -> None:
    first_key = "`lifequote keys create NAME --scope admin`"
    if settings.open_mode:
        logger.warning(
            "No API key exists, so the service is open to every program on this machine, on loopback alone. "
            "Create a key to close it: %s.",
            first_key,
        )
    else:
        logger.warning("No API key exists, and every route under /v1 needs one here. Create the first: %s.", first_key)
