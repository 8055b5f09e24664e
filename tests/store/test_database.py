import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from lifequote.bundled_files import bundled_folder
from lifequote.settings import Settings
from lifequote.store import database as database_module
from lifequote.store.database import Base, Database, DatabaseSetupError


@pytest.fixture
def database(database_url):
    with closing(Database(Settings(database_url=database_url))) as database:
        yield database


def test_the_migrations_build_the_schema_that_the_models_describe(database):
    database.migrate()
    database.migrate()
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_a_database_from_a_newer_version_is_refused(database):
    database.migrate()
    with database.writing() as session:
        session.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(DatabaseSetupError, match="schema 9999, from a newer version"):
        database.migrate()


def test_a_migration_that_fails_leaves_nothing(database, tmp_path, monkeypatch):
    folder = shutil.copytree(bundled_folder("migrations"), tmp_path / "migrations")
    with max(folder.glob("versions/*.py")).open("a") as last:
        last.write("\n\ndef upgrade():\n    op.execute('SELECT * FROM nowhere')\n")
    monkeypatch.setattr(database_module, "bundled_folder", lambda _: folder)
    with pytest.raises(DatabaseSetupError, match="nowhere"):
        database.migrate()
    assert sa.inspect(database.engine).get_table_names() == []


def test_writers_in_several_pools_take_turns_and_lose_nothing(database, database_url):
    with database.writing() as session:
        session.execute(sa.text("CREATE TABLE tally AS SELECT 0 AS total"))

    def add_one(through):
        with through.writing(lock="tally") as session:
            total = session.scalar(sa.text("SELECT total FROM tally"))
            session.execute(sa.text("UPDATE tally SET total = :total"), {"total": total + 1})

    with closing(Database(Settings(database_url=database_url))) as other, ThreadPoolExecutor(32) as pool:
        list(pool.map(add_one, [database, other] * 64))
    with database.reading() as session:
        assert session.scalar(sa.text("SELECT total FROM tally")) == 128
