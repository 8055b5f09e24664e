"""Settings, read from `LIFEQUOTE_*` variables."""

from platformdirs import user_data_path
from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('lifequote', appauthor=False) / 'lifequote.sqlite3'}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LIFEQUOTE_", env_ignore_empty=True)

    database_url: str = Field(default_factory=_default_database_url)
