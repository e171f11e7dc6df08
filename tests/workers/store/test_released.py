"""Databases that released versions wrote. `released/record.py` adds each new one's dump of the same project."""

import sqlite3
from contextlib import closing
from importlib.metadata import version as metadata_version
from pathlib import Path

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, func, make_url, select, text

import workers.service.tables  # noqa: F401 - its tables are on the same metadata
from analytics.report.json_format import report_from_json
from analytics.report.milestone_comment import render_comment
from config.scopes import ScopeKind
from config.settings import Project
from workers.store.database import Database, database_url, open_database
from workers.store.publications import load_publications
from workers.store.scopes import list_scopes
from workers.store.tables import assessments, metadata
from workers.store.views import scope_states
from workers.store.worklists import load_backport_label, load_worklist
from workers.sync.context import Context
from workers.sync.export import export_frame
from workers.sync.steps import STEPS

DUMPS = {path.stem: path for path in Path(__file__).with_name("released").glob("*.sql")}


def restore(dump, settings):
    """Make the database that the release would have left. Returns the number of rows in each table."""
    file = settings.data_dir / "faultcast.db"
    file.parent.mkdir()
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
    dumped, rows = MetaData(), {}
    with closing(Database(make_url(f"sqlite:///{file}"))) as source, source.read() as reader:
        dumped.reflect(reader)
        rows = {table.name: reader.execute(table.select()).mappings().all() for table in dumped.sorted_tables}
    if settings.database_url:
        with closing(Database(database_url(settings))) as target, target.write() as writer:
            config = Config(attributes={"connection": writer})
            config.set_main_option("script_location", "workers.store:migrations")
            command.upgrade(config, rows["alembic_version"][0]["version_num"])
            for table in (
                table for table in dumped.sorted_tables if rows[table.name] and table.name in metadata.tables
            ):
                writer.execute(table.insert(), [dict(row) for row in rows[table.name]])
                if "id" in table.c:
                    writer.execute(select(func.setval(f"{table.name}_id_seq", func.max(table.c.id))))
    return {name: len(found) for name, found in rows.items()}


@pytest.mark.parametrize("version", sorted({"0.1.0", metadata_version("faultcast"), *DUMPS}))
def test_it_opens_with_all_that_it_held(version, settings):
    rows = restore(DUMPS[version], settings)
    widget = Project(name="widget", tracker="github", repository="acme/widget")
    settings = settings.model_copy(update={"project": (widget,)})
    with closing(open_database(settings)) as database:
        with database.read() as connection:
            assert compare_metadata(MigrationContext.configure(connection), metadata) == []
            assert {name: connection.scalar(text(f"SELECT count(*) FROM {name}")) for name in rows} == rows
            reports = [
                report_from_json(stored) for stored in connection.scalars(select(assessments.c.report).order_by("id"))
            ]
            written = load_publications(connection, 1)["milestone-1"]
            issues = {scope.key: scope.tracking_issue for scope in scope_states(connection, "widget")}
            lines = [scope.id for scope in list_scopes(connection, 1) if scope.kind is ScopeKind.LINE]
            assert all(load_worklist(connection, line) and load_backport_label(connection, line) for line in lines)
        assert len(reports) == rows["assessments"]
        assert {report.tally.counted for report in reports if not report.worklist} == {14}
        assert "1.0" in render_comment(reports[1], milestone="1.0", previous_comment=written.text)
        assert (written.issue, issues["milestone-1"], issues["branch"]) == (3, 3, None)
        for step in ("aggregate", "fit", None):  # as stored, and then as built again from the stored changes
            counts = list(export_frame(database, "counts", ["widget"], None)["faults"])
            [fault] = export_frame(database, "ledger", ["widget"], "1.0").to_dict("records")
            assert counts[:8] == [5, 3, 2, 1, 1, 0, 1, 1]
            assert (fault["subject"], fault["request"], fault["issues"]) == ("Mend the crash", 2, (1,))
            if step:
                STEPS[step](Context(settings, database), "widget")
