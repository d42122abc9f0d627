"""Reach a user's database through Ibis: by a DuckDB file, a dbt project's profile, or a URL."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any
from urllib.parse import parse_qsl, unquote, urlparse

import duckdb
import pyarrow as pa
import yaml
from jinja2 import StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from sitecover import InputError
from sitecover.dbt_runs import project
from sitecover.files.content import require_memory


@dataclass(frozen=True)
class Place:
    """`path` is a DuckDB file or a project's folder. A `url` stands in for it."""

    path: Path
    url: str | None = None
    schema: str | None = None
    target: str | None = None
    profiles_dir: Path | None = None

    def __str__(self) -> str:
        return "the database" if self.url else str(self.path)


@dataclass(frozen=True)
class Database:
    """`schema` is the profile's, if there is one."""

    backend: Any
    schema: str | None

    def schemas_with(self, table: str) -> list[str]:
        return [schema for schema in sorted(set(self.backend.list_databases())) if table in self.names(schema)]

    def names(self, schema: str) -> set[str]:
        return set(self.backend.list_tables(database=self.location(schema)))

    def table(self, name: str, schema: str) -> Any:
        return self.backend.table(name, database=self.location(schema))

    def location(self, schema: str) -> tuple[str, str] | str:
        return (self._catalog, schema) if self.backend.name == "duckdb" else schema

    @cached_property
    def _catalog(self) -> str:
        return self.backend.current_catalog


@contextmanager
def opened(place: Place, may_write: bool = False) -> Iterator[Database]:
    """Any error in using the database is passed on without the password."""
    output = {} if place.url else _output(place)
    secrets = [str(output.get("password") or output.get("pass") or ""), *_passwords(place.url or "")]
    try:
        with ExitStack() as held:
            yield Database(_connect(place, output, may_write, held), output.get("schema"))
    except (InputError, MemoryError):
        raise
    except ImportError as error:
        advice = (
            "Install 'sitecover[postgres]', 'sitecover[spark]' or Ibis's extra, such as 'ibis-framework[snowflake]'."
        )
        raise InputError(f"The driver of this database is not installed ({error.name or 'Ibis'}). {advice}") from None
    except Exception as error:
        if isinstance(error, duckdb.Error | OSError) and output.get("type") == "duckdb":
            raise
        message = str(error).strip().partition("\n")[0]
        for secret in filter(None, secrets):
            message = message.replace(secret, "***")
        raise InputError(f"The database gave {type(error).__name__}: {message}") from None


def _passwords(url: str) -> list[str]:
    found = re.findall(r"://[^:/@]*:(.*)@", url) + re.findall(r"(?i)(?:password|pwd|token|secret)=([^&;]*)", url)
    return [*found, *map(unquote, found)]


def _connect(place: Place, output: dict[str, Any], may_write: bool, held: ExitStack) -> Any:
    import ibis  # It takes a second, which most commands need not wait for.

    if place.url:
        if "://" not in place.url:
            raise InputError("--connect takes a URL, such as postgres://user@host/database.")
        backend = _from_url(place.url, may_write)
    elif output["type"] == "duckdb":
        if may_write and not output["path"].exists():
            duckdb.connect(output["path"]).close()
        return ibis.duckdb.from_connection(held.enter_context(project.connect(output["path"], read_only=not may_write)))
    elif output["type"] == "postgres":
        options = {
            name: output[name]
            for name in ("host", "user", "sslmode", "sslcert", "sslkey", "sslrootcert")
            if name in output
        }
        database, password = output.get("dbname") or output["database"], output.get("password") or output.get("pass")
        backend = ibis.postgres.connect(
            port=int(output["port"]), database=database, password=password or None, **options
        )
        if role := output.get("role"):
            backend.con.execute("select set_config('role', %s, false)", [role])
    elif output["type"] == "spark" and output.get("method") == "session":
        from pyspark.sql import SparkSession

        builder = SparkSession.builder.enableHiveSupport().config(map=output.get("server_side_parameters", {}))
        with chdir(place.path):  # A local session keeps its catalogue in the project's folder.
            backend = ibis.pyspark.connect(builder.getOrCreate())
    else:
        raise InputError(f"The profile's target is {output['type']}. Give its Ibis URL with --connect.")
    held.callback(backend.disconnect)
    return backend


def _from_url(url: str, may_write: bool) -> Any:
    """Left to itself, Ibis creates a file, a database or a volume as it connects, and overrides PGPORT."""
    import ibis

    parts = urlparse(url)
    query = dict(parse_qsl(parts.query))
    options: dict[str, Any] = {}
    if parts.scheme in ("duckdb", "sqlite") and not may_write:
        path = Path(parts.netloc, parts.path[bool(parts.netloc) :])
        if not path.is_file():
            raise InputError(f"There is no database at {path}.")
        options = {"read_only": True} if parts.scheme == "duckdb" else {}
    elif parts.scheme in ("postgres", "postgresql") and not parts.port and "port" not in query:
        options = {"port": int(os.environ.get("PGPORT") or 5432)}
    elif parts.scheme == "snowflake":
        options = {"create_object_udfs": False}
    elif parts.scheme == "databricks":
        from ibis.backends.databricks import Backend

        class WithoutVolume(Backend):
            def _post_connect(self, **_: Any) -> None:
                """The volume serves only to upload tables."""

        return WithoutVolume().connect(**query)
    return ibis.connect(url, **options)


def _dbt_setting(name: str) -> str | None:
    return os.environ.get(f"DBT_ENGINE_{name}") or os.environ.get(f"DBT_{name}")


def _output(place: Place) -> dict[str, Any]:
    """The target of the project's profile, looked for where dbt looks."""
    folder, default = place.path, {"type": "duckdb", "path": place.path / project.WAREHOUSE}
    if not folder.is_dir():
        return {"type": "duckdb", "path": folder}
    if not (folder / "dbt_project.yml").is_file():
        return default
    is_a_run = project.is_a_run(folder)
    folders = [folder] if is_a_run else [Path(_dbt_setting("PROFILES_DIR") or folder), folder, Path.home() / ".dbt"]
    folders = [place.profiles_dir] if place.profiles_dir else folders
    try:
        name = _rendered(_load(folder / "dbt_project.yml").get("profile"))
        for profiles in (_load(path) for found in folders if (path := found / "profiles.yml").is_file()):
            if name in profiles:
                target = (
                    place.target
                    or (not is_a_run and _dbt_setting("TARGET"))
                    or _rendered(profiles[name].get("target", "default"))
                )
                if target not in profiles[name]["outputs"]:
                    raise InputError(f"The profile {name} has no target {target}.")
                output = _rendered(profiles[name]["outputs"][target])
                return output | (
                    {"path": folder / Path(output.get("path", "")).expanduser()} if output["type"] == "duckdb" else {}
                )
    except (
        yaml.YAMLError,
        TemplateError,
        KeyError,
        TypeError,
        AttributeError,
    ) as error:  # Its text may hold a password.
        raise InputError(
            f"The project in {folder} or its profile cannot be read ({type(error).__name__}). Try `dbt debug`."
        ) from None
    if (folder / project.WAREHOUSE).exists():
        return default
    raise InputError(f"No profiles.yml has the profile {name}. Give --profiles-dir.")


def _load(path: Path) -> dict[str, Any]:
    return yaml.safe_load(path.read_text(encoding="utf-8")) or {}


def _rendered(value: Any) -> Any:
    def env_var(name: str, default: str | None = None) -> str:
        if (found := os.environ.get(name, default)) is None:
            raise InputError(f"The profile needs the environment variable {name}.")
        return found

    if isinstance(value, dict):
        return {key: _rendered(item) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    jinja = SandboxedEnvironment(undefined=StrictUndefined)
    jinja.filters |= dict.fromkeys(["as_number", "as_bool", "as_text", "as_native"], str)
    return jinja.from_string(value).render(env_var=env_var)


def read_table(url: str, name: str) -> pa.Table:
    """`name` is TABLE, SCHEMA.TABLE or CATALOG.SCHEMA.TABLE. As in SQL, a part in no quotes may be in any case."""
    *given, table_name = _parts(name)
    with opened(Place(Path(), url)) as db:
        database = _location(db, given)
        table_name = _spelled(table_name, lambda: db.backend.list_tables(database=database))
        return _fetched(db.backend.table(table_name, database=database), name)


def read_tables(
    url: str,
    schema: str,
    names: Collection[str],
    columns: re.Pattern[str],
    wanted: Mapping[str, list[int]] = MappingProxyType({}),
) -> Iterator[tuple[str, pa.Table]]:
    """Those of the tables that the schema has, in any case, with their `columns` alone. A table that has one of the
    `wanted` columns gives only the rows with those values."""
    with opened(Place(Path(), url)) as db:
        database = _location(db, _parts(schema))
        for name in (name for name in db.backend.list_tables(database=database) if name.lower() in names):
            table = db.backend.table(name, database=database)
            for column in (column for column in table.columns if column.lower() in wanted):
                table = table.filter(table[column].cast("int64").isin(wanted[column.lower()]))
            yield name.lower(), _fetched(table.select(*filter(columns.fullmatch, table.columns)), name)


def _parts(name: str) -> list[str]:
    return re.findall(r'"[^"]*"|[^.]+', name) or [""]


def _location(db: Database, given: list[str]) -> tuple[str, ...] | str | None:
    location: list[str] = []
    if len(given) > 1:
        location.append(_spelled(given[0], getattr(db.backend, "list_catalogs", list)))
    if given:
        in_catalog = {"catalog": location[0]} if location else {}
        location.append(_spelled(given[-1], lambda: db.backend.list_databases(**in_catalog)))
    return tuple(location) if len(location) > 1 else "".join(location) or None


def _fetched(table: Any, name: str) -> pa.Table:
    n_cells = int(table.count().execute()) * len(table.columns)
    require_memory(Path(name), 8 * n_cells, n_cells)
    # A decimal of no stated size would be rounded. Its text keeps every digit.
    loose = {
        name: "string"
        for name, type_ in table.schema().items()
        if type_.is_uuid() or (type_.is_decimal() and type_.precision is None)
    }
    return (table.cast(loose) if loose else table).to_pyarrow()


def _spelled(part: str, listing: Callable[[], list[str]]) -> str:
    """Ibis quotes every name, so it needs the database's own spelling."""
    if part.startswith('"'):
        return part.strip('"')
    try:
        alike = {name for name in listing() if name.lower() == part.lower()}
    except Exception:  # A user may be allowed to read a table, and not to list its neighbours.
        return part
    return alike.pop() if len(alike) == 1 else part
