"""Settings, read from `LIFEQUOTE_*` variables. docs/operations.md describes each."""

import re
from typing import Annotated, Any, Literal

from platformdirs import user_data_path
from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict


def checked_rate_limit(text: str) -> str:
    if not re.fullmatch(r"[1-9][0-9]{0,8}/(second|minute|hour|day)", text):
        raise ValueError("Write a rate limit as 600/minute: a count, and second, minute, hour or day")
    return text


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('lifequote', appauthor=False) / 'lifequote.sqlite3'}"


def _comma_separated(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _as_browsers_send(origin: str) -> str:
    origin = origin.lower().removesuffix("/")
    if not re.fullmatch(r"\*|https?://[a-z0-9.:\[\]_-]+", origin):
        raise ValueError("Write each origin as https://portal.example, with no path, and put commas between them")
    return origin.removesuffix(":443" if origin.startswith("https") else ":80")


def _lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


Origin = Annotated[str, AfterValidator(_as_browsers_send)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LIFEQUOTE_", env_ignore_empty=True, hide_input_in_errors=True)

    database_url: str = Field(default_factory=_default_database_url, repr=False)
    pool_size: int = Field(default=10, ge=2, le=1000)
    pool_timeout_seconds: float = Field(default=5, gt=0, le=3600)
    statement_timeout_seconds: float = Field(default=10, ge=0.01, le=3600)

    open_mode: bool = True
    key_grace_seconds: float = Field(default=900, ge=1, le=86400)
    rate_limit: Annotated[str, AfterValidator(checked_rate_limit)] | None = None
    cors_origins: Annotated[tuple[Origin, ...], NoDecode, BeforeValidator(_comma_separated)] = ()

    heavy_jobs: int = Field(default=4, ge=1, le=32)
    drain_seconds: int = Field(default=0, ge=0, le=3600)
    shutdown_seconds: int = Field(default=25, ge=1, le=3600)

    access_log: bool = True
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(_lower_case)] = "info"
