from datetime import date

import pytest

from config import periods
from config.errors import InputError
from harvester.tables.read import read_table
from harvester.tables.records import TableOptions


@pytest.fixture(autouse=True)
def fixed_today(monkeypatch):
    monkeypatch.setattr(periods, "today", lambda: date(2026, 3, 10))


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file."""

    def read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, TableOptions(**options))

    return read


@pytest.fixture
def one(read):
    """The only series of a table."""

    def one(content, **options):
        [series] = read(content, **options).series
        return series

    return one


@pytest.fixture
def refusal(read):
    """The message with which a table is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal
