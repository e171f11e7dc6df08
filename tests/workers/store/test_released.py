"""Databases that released versions wrote. Each release that changes what is stored adds a dump of the same project."""

import sqlite3
from contextlib import closing
from importlib.metadata import version as metadata_version
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import select, text

import workers.service.tables  # noqa: F401 - its tables are on the same metadata
from analytics.report.json_format import report_from_json
from analytics.report.milestone_comment import render_comment
from analytics.writeback.records import Publication
from config.settings import Project, Settings
from workers.store.database import open_database
from workers.store.tables import assessments, metadata, publications
from workers.sync.context import Context
from workers.sync.export import export_frame
from workers.sync.steps import STEPS

DUMPS = {path.stem: path for path in Path(__file__).with_name("released").glob("*.sql")}


@pytest.mark.parametrize("version", sorted({"0.1.0", metadata_version("faultcast"), *DUMPS}))
def test_it_opens_with_all_that_it_held(version, tmp_path):
    with closing(sqlite3.connect(tmp_path / "faultcast.db")) as connection:
        connection.executescript(DUMPS[version].read_text(encoding="utf-8"))
        tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        rows = {name: connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in tables}
    settings = Settings(data_dir=tmp_path, project=[Project(name="widget", tracker="github", repository="acme/widget")])
    with closing(open_database(settings)) as database:
        with database.read() as connection:
            assert compare_metadata(MigrationContext.configure(connection), metadata) == []
            assert {name: connection.scalar(text(f"SELECT count(*) FROM {name}")) for name in tables} == rows
            reports = [report_from_json(stored) for stored in connection.scalars(select(assessments.c.report))]
            written = Publication.from_json(connection.scalar(select(publications.c.record)))
        assert [report.tally.counted for report in reports] == [14] * rows["assessments"]
        assert "1.0" in render_comment(reports[1], milestone="1.0", previous_comment=written.text)
        assert (written.milestone, written.issue) == (1, 3)
        for step in ("aggregate", "fit", None):  # as stored, and then as built again from the stored changes
            counts = list(export_frame(database, "counts", ["widget"], None)["faults"])
            [fault] = export_frame(database, "ledger", ["widget"], "1.0").to_dict("records")
            assert counts[:8] == [5, 3, 2, 1, 1, 0, 1, 1]
            assert (fault["subject"], fault["request"], fault["issues"]) == ("Mend the crash", 2, (1,))
            if step:
                STEPS[step](Context(settings, database), "widget")
