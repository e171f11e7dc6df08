import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

import workers.service.tables  # noqa: F401 - its tables are on the same metadata
from config.errors import InputError
from config.settings import Settings
from tests.support.servers import free_port
from workers.store.database import StoreError, open_database
from workers.store.migrate import NewerDatabaseError, known_revisions
from workers.store.tables import metadata

# Three processes open the database at once, and each says whether it loaded Alembic.
OPEN_AT_ONCE = """
import multiprocessing, sys
from config.settings import Settings
from workers.store.database import Database, database_url, open_database
settings, fork = Settings.model_validate_json(sys.argv[1]), multiprocessing.get_context("fork")
Database(database_url(settings))  # loads the driver, and does not connect
ready = fork.Barrier(3)
def start():
    ready.wait()
    open_database(settings)
    sys.stdout.write(f"{'alembic' in sys.modules}\\n")
for _ in range(3):
    fork.Process(target=start).start()
"""


def test_the_migrations_build_exactly_the_tables(database):
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []
        for name, table in metadata.tables.items():  # which Alembic does not compare
            assert inspect(connection).get_pk_constraint(name)["constrained_columns"] == table.primary_key.c.keys()


def test_of_processes_that_start_at_once_one_migrates_and_the_others_do_not_load_alembic(settings):
    done = subprocess.run(
        [sys.executable, "-c", OPEN_AT_ONCE, settings.model_dump_json()], capture_output=True, text=True
    )
    assert sorted(done.stdout.split()) == ["False", "False", "True"], done.stderr
    with closing(open_database(settings)) as database, database.read() as connection:
        assert connection.scalars(text("SELECT * FROM alembic_version")).all() == known_revisions()[-1:]


def test_a_newer_database_is_refused(settings, database):
    with database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(NewerDatabaseError, match=r"newer version of faultcast.*Upgrade faultcast"):
        open_database(settings)
    with database.read() as connection:
        assert connection.scalar(text("SELECT * FROM alembic_version")) == "9999"


def test_not_a_byte_of_a_newer_file_changes(tmp_path):
    file = tmp_path / "faultcast.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript("CREATE TABLE alembic_version (version_num); INSERT INTO alembic_version VALUES ('z')")
    before = file.read_bytes()
    with pytest.raises(NewerDatabaseError):
        open_database(Settings(data_dir=tmp_path))
    assert file.read_bytes() == before


def test_a_migration_that_fails_leaves_nothing_behind(settings, database):
    with database.write() as connection:
        metadata.drop_all(connection)
        connection.execute(text("DROP TABLE alembic_version"))
        connection.execute(text("CREATE TABLE counts (theirs INTEGER)"))
    with pytest.raises(StoreError, match="already exists"):
        open_database(settings)
    with database.read() as connection:
        assert inspect(connection).get_table_names() == ["counts"]


def test_sqlite_lets_readers_past_a_writer(tmp_path):
    with closing(open_database(Settings(data_dir=tmp_path / "odd ?#% name"))) as database, database.write() as writer:
        writer.execute(text("INSERT INTO projects (name) VALUES ('widget')"))
        with database.read() as reader:
            assert reader.scalar(text("PRAGMA journal_mode")) == "wal"
            assert reader.scalar(text("SELECT count(*) FROM projects")) == 0


def test_a_file_that_is_no_database_is_named_and_kept(tmp_path):
    (tmp_path / "faultcast.db").write_text("my notes " * 100)
    with pytest.raises(StoreError, match=r"faultcast\.db: file is not a database"):
        open_database(Settings(data_dir=tmp_path))
    assert (tmp_path / "faultcast.db").read_text() == "my notes " * 100


@pytest.mark.parametrize("login", ["me:hunter2", "me:at@hunter2"])
def test_a_server_that_cannot_be_reached_is_told_without_the_password(login):
    with pytest.raises((StoreError, InputError), match="database_url") as caught:
        open_database(Settings(database_url=f"postgresql://{login}@127.0.0.1:{free_port()}/name"))
    assert "hunter2" not in str(caught.value)
