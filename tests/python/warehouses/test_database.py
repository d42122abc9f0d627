"""Reaching a user's database, by a URL or a profile."""

import json
import sys
from unittest.mock import MagicMock

import duckdb
import pytest

from sitecover import InputError
from sitecover.warehouses import database


def test_a_database_is_only_read_and_its_names_need_no_quotes(tmp_path):
    for scheme in ("duckdb", "sqlite"):
        with pytest.raises(InputError, match="There is no database"):
            database.read_table(f"{scheme}://{tmp_path / 'absent'}", "stays")
    assert list(tmp_path.iterdir()) == []
    with duckdb.connect(tmp_path / "own.duckdb") as db:
        db.execute("create schema ICU; create table ICU.Stays as select 1 as n")
    assert database.read_table(f"duckdb://{tmp_path / 'own.duckdb'}", "icu.STAYS").to_pydict() == {"n": [1]}


@pytest.mark.parametrize(
    ("driver", "url"),
    [("snowflake.connector", "snowflake://u@a/db/s"), ("databricks.sql", "databricks://?http_path=p")],
)
def test_connecting_creates_nothing(monkeypatch, driver, url):
    """Ibis's own backend runs, on a stand-in for the driver."""
    package = MagicMock()
    cursor = package.sql.connect.return_value.cursor.return_value
    cursor.__enter__.return_value = cursor.execute.return_value = cursor
    cursor.fetchall.return_value = [("main",)]
    for name, module in {driver.split(".")[0]: package, driver: getattr(package, driver.split(".")[1])}.items():
        monkeypatch.setitem(sys.modules, name, module)
    database._from_url(url, may_write=False)
    calls = str(package.mock_calls).upper()
    assert "CONNECT(" in calls
    assert "EXECUTE(" in calls
    assert "CREATE " not in calls


def test_dbts_newer_variables_choose_a_target_but_not_a_runs(tmp_path, monkeypatch):
    outputs = {name: {"type": "duckdb", "path": name} for name in ("dev", "prod")}
    (tmp_path / "profiles.yml").write_text(json.dumps({"hospital": {"target": "dev", "outputs": outputs}}))
    monkeypatch.setenv("DBT_ENGINE_TARGET", "prod")
    for marker, target in (("", "prod"), (database.project.MARKER, "dev")):
        (tmp_path / "dbt_project.yml").write_text(marker + "profile: hospital")
        assert database._output(database.Place(tmp_path))["path"].name == target
