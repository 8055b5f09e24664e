"""`lifequote keys`."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Annotated, cast, get_args

import typer

from lifequote.engine.errors import InputError
from lifequote.settings import Settings, checked_rate_limit
from lifequote.store.database import Database
from lifequote.store.keys import KEY_PREFIX, Key, KeyRepository, Scope, hash_of
from lifequote.workflows.refresher import REFRESH_SECONDS

commands = typer.Typer(name="keys", help="Create, list and revoke API keys.", no_args_is_help=True)


@commands.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what the key is for.")],
    scope: Annotated[list[str], typer.Option(help="calculate, quote or admin. Repeat it to give several.")],
    rate_limit: Annotated[
        str | None, typer.Option(help="Such as 600/minute. The default is LIFEQUOTE_RATE_LIMIT.")
    ] = None,
    same_owner_as: Annotated[
        str | None, typer.Option(help="The id or name of a key, revoked or not, whose quotes this one shares.")
    ] = None,
) -> None:
    """Print a new key. It is shown this once."""
    if not (name.strip() and len(name) <= 64 and name.isprintable()):
        raise typer.BadParameter("Give 1 to 64 printable characters.", param_hint="NAME")
    scopes = _scopes(scope)
    try:
        rate_limit = None if rate_limit is None else checked_rate_limit(rate_limit)
    except ValueError as error:
        raise typer.BadParameter(f"{error}.", param_hint="--rate-limit") from None
    with _repository() as repository:
        existing = repository.all()
        owner = None if same_owner_as is None else _find(existing, same_owner_as).caller.owner
        key, secret = repository.create(name, scopes, owner=owner, rate_limit=rate_limit)
    typer.echo(secret)
    if not existing:
        _let_replicas_notice()
    closed = "" if existing else " From now on, every route under /v1 needs a key."
    typer.echo(f"Created {key.id} for {name}. Keep the key: it cannot be shown again.{closed}", err=True)


@commands.command("list")
def list_keys() -> None:
    """Show every key, without its secret."""
    with _repository() as repository:
        rows = [("ID", "NAME", "SCOPES", "OWNER", "RATE LIMIT", "CREATED", "STATE"), *map(_row, repository.all())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        typer.echo("  ".join(map(str.ljust, row, widths)).rstrip())


@commands.command()
def revoke(key: Annotated[str, typer.Argument(help="The key's id, its name, or the key itself.")]) -> None:
    """Stop a key from working, on every replica, within a second."""
    with _repository() as repository:
        found = _find(repository.all(), key)
        repository.revoke(found.id)
    _let_replicas_notice()
    typer.echo(f"{found.id} ({found.name}) {'was already' if found.revoked else 'is'} revoked.")


@contextmanager
def _repository() -> Iterator[KeyRepository]:
    with closing(Database(Settings())) as database:
        database.migrate()
        yield KeyRepository(database)


def _let_replicas_notice() -> None:
    """So that the next line of a script finds the change in effect."""
    time.sleep(1.25 * REFRESH_SECONDS)


def _scopes(options: list[str]) -> list[Scope]:
    scopes = [scope.strip().lower() for option in options for scope in option.split(",")]
    for scope in scopes:
        if scope not in get_args(Scope):
            raise typer.BadParameter(f"'{scope}' is not one of {', '.join(get_args(Scope))}.", param_hint="--scope")
    return cast(list[Scope], scopes)


def _find(keys: list[Key], wanted: str) -> Key:
    sha256 = hash_of(wanted.encode(errors="replace"))
    matches = [key for key in keys if wanted in (key.id, key.name) or key.sha256 == sha256]
    matches = [key for key in matches if not key.revoked] or matches
    if not matches:
        which = "This key is unknown" if wanted.startswith(KEY_PREFIX) else f"No key has the id or name {wanted!r}"
        raise InputError("invalid_key", f"{which}. `lifequote keys list` shows them all.")
    if len(matches) > 1:
        ids = ", ".join(key.id for key in matches)
        raise InputError("duplicate_name", f"Several keys are named {wanted!r}. Give the id of one: {ids}.")
    return matches[0]


def _row(key: Key) -> tuple[str, ...]:
    scopes, rate_limit = ",".join(sorted(key.caller.scopes)), key.caller.rate_limit or "default"
    state = "revoked" if key.revoked else "active"
    return key.id, key.name, scopes, key.caller.owner, rate_limit, f"{key.created_at:%Y-%m-%d}", state
