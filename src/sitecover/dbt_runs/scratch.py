"""The project as `sitecover run` builds it: the same models, with nothing that this one build does not need.

The build is in a copy of the warehouse that is thrown away on failure, so a table needs no swap by renaming.
"""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sitecover.dbt_runs import project

MACROS = """
{% materialization in_place, adapter="duckdb" %}
    {% set relation, columns = this.incorporate(type="table"), [] %}
    {% for column in (model.columns.values() if config.get("contract").enforced else []) %}
        {% do columns.append('cast("' ~ column.name ~ '" as ' ~ column.data_type ~ ') as "' ~ column.name ~ '"') %}
    {% endfor %}
    {% set existing = load_cached_relation(this) %}
    {% if existing and existing.type != "table" %} {% do adapter.drop_relation(existing) %} {% endif %}
    {% call statement("main") %}
        create or replace table {{ relation }} as select {{ columns | join(", ") or "*" }} from ({{ compiled_code }}
        )
    {% endcall %}
    {% do adapter.commit() %}
    {{ return({"relations": [relation]}) }}
{% endmaterialization %}

{% materialization view, adapter="duckdb" %}
    {% set relation, existing = this.incorporate(type="view"), load_cached_relation(this) %}
    {% if existing and existing.type != "view" %} {% do adapter.drop_relation(existing) %} {% endif %}
    {% call statement("main") %} create or replace view {{ relation }} as {{ compiled_code }}
    {% endcall %}
    {% do adapter.commit() %}
    {{ return({"relations": [relation]}) }}
{% endmaterialization %}

{% test no_errors(model) %}
    {% set failures = "select * from " ~ model ~ " where severity <> 'note' and n_affected > 0" %}
    {% for line in sitecover.finding_lines(failures, most=1000) %}
        {% do log("sitecover: " ~ line, info=true) %}
    {% endfor %}
    {{ failures }} and severity = 'error'
{% endtest %}
"""
# A findings table's tests, of which each would cost dbt as much as all together.
TESTS = re.compile(r"(?:      - sitecover\.no_findings: \{.*\n)+")
# With one engine, dbt need not search for a dialect's macro at each call.
DISPATCH = re.compile(r'adapter\.dispatch\("(\w+)", "sitecover"\)')
UNUSED = (
    "analyses",
    "macros/_macros.yml",
    "macros/dialects/postgres.sql",
    "macros/dialects/spark.sql",
)
# Parts of the package that are all switched off unless one of these variables is set.
SWITCHED_BY = {
    (
        "models/monitor",
        *(f"macros/monitor/{name}.sql" for name in ("alarms", "series", "volume", "local", "freeze")),
        *(f"macros/monitor/{name}.sql" for name in ("new_columns", "input_summary")),
    ): ("freeze", "apply"),
    (
        *("models/records", "models/marts/records", "models/monitor/records", "macros/checks/records.sql"),
        *(f"macros/records/{name}.sql" for name in ("columns", "times", "matching", "outcomes", "scores", "readings")),
        *("macros/records/admissions.sql", "macros/checks/times.sql"),
    ): ("source", "site_name", "scored_at", "events", "event_at", "readings", "scores"),
    ("models/sources", "macros/input/source_tables.sql", "macros/input/omop.sql", "macros/checks/omop.sql"): (
        "source",
    ),
    ("models/examples",): ("examples", "paper"),
    ("python_models",): ("source", "examples", "paper", "predictors", "intervals", "rules", "is_fitting"),
}


def write(folder: Path, variables: dict[str, Any]) -> None:
    project.write_settings(folder, variables)
    package = folder / "dbt_packages" / "sitecover"
    project.copy_package(package)
    given = {name.removeprefix("sitecover_") for name, value in variables.items() if value}
    given |= set() if "risk_columns" in given else {"is_fitting"}
    off = [part for parts, switches in SWITCHED_BY.items() if not given & {*switches} for part in parts]
    _remove(package, off)
    simplify(folder)
    for path in package.glob("models/**/*.yml"):
        path.write_text(TESTS.sub("      - no_errors\n", path.read_text(encoding="utf-8")), encoding="utf-8")


def simplify(folder: Path) -> None:
    """Leaves out what serves other engines and `dbt docs`, and builds each table in place."""
    package = folder / "dbt_packages" / "sitecover"
    _remove(package, UNUSED)
    for path in [package / "dbt_project.yml", *package.glob("*models/**/*.yml")]:
        text = re.sub(r".*-hook:.*\n", "", path.read_text(encoding="utf-8"))
        path.write_text(re.sub(r'"\{\{ .double precision. if .*?\}\}"', "double", text), encoding="utf-8")
    dialect = package / "macros" / "dialects" / "interface.sql"
    dialect.write_text(DISPATCH.sub(r"sitecover.default__\1", dialect.read_text(encoding="utf-8")), encoding="utf-8")
    settings = package / "dbt_project.yml"
    in_python = "".join(f"    {path.stem}: {{+materialized: table}}\n" for path in sorted(package.glob("*/*.py")))
    settings.write_text(settings.read_text().replace("+materialized: table", "+materialized: in_place") + in_python)
    (folder / "macros").mkdir()
    (folder / "macros" / "in_place.sql").write_text(MACROS)


def _remove(package: Path, parts: Iterable[str]) -> None:
    for path in (package / part for part in parts):
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def finish(folder: Path, variables: dict[str, Any]) -> None:
    """Leaves the ordinary project, which plain dbt can build again."""
    for part in ("dbt_packages", "macros"):
        shutil.rmtree(folder / part)
    project.write_project(folder, variables)
