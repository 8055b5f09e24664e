"""`lifequote serve`."""

from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="How many processes answer requests.")] = 1,
) -> None:
    """Migrate the database, load the bundled tables and serve."""
    import uvicorn

    uvicorn.run("lifequote.api.app:create_app", factory=True, host=host, port=port, workers=workers, access_log=False)
