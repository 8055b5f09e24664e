import pytest
from typer.testing import CliRunner

from lifequote.cli import build
from lifequote.engine.errors import InputError


@pytest.fixture
def keys(database_url, monkeypatch):
    monkeypatch.setattr("lifequote.cli.keys.REFRESH_SECONDS", 0)

    def invoke(*arguments):
        environment = {"LIFEQUOTE_DATABASE_URL": database_url}
        return CliRunner().invoke(build(), ["keys", *arguments], env=environment, catch_exceptions=False)

    return invoke


def test_a_key_is_printed_alone_and_stored_as_a_hash(keys, services):
    (secret,) = keys("create", "portal", "--scope", "quote", "--scope", "Calculate").stdout.splitlines()
    services.refresh()
    assert services.keys.caller(secret.encode()).scopes == {"quote", "calculate"}
    with services.database.engine.connect() as connection:
        assert secret[3:] not in str(connection.exec_driver_sql("SELECT * FROM api_keys").all())
    listed = keys("list").stdout
    assert "portal" in listed and "calculate,quote" in listed and secret not in listed


def test_a_key_is_rotated_and_revoked(keys, services):
    old = keys("create", "portal", "--scope", "quote").stdout.strip()
    new = keys("create", "portal", "--scope", "quote", "--same-owner-as", "portal").stdout.strip()
    first, second = services.key_repository.all()
    assert first.caller.owner == second.caller.owner
    with pytest.raises(InputError, match=f"{first.id}, {second.id}"):
        keys("revoke", "portal")
    keys("revoke", old)
    services.refresh()
    assert (services.keys.caller(old.encode()), services.keys.caller(new.encode())) == (None, second.caller)
    keys("revoke", "portal")
    assert "already" in keys("revoke", second.id).stdout
    with pytest.raises(InputError, match="No key has"):
        keys("revoke", "nobody")


@pytest.mark.parametrize(
    "arguments",
    [["a"], ["a", "--scope", "root"], ["a\x1b[2J", "--scope", "quote"], ["a", "--scope", "quote", "--rate-limit", "9"]],
)
def test_a_careless_key_is_not_created(keys, arguments):
    result = keys("create", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
