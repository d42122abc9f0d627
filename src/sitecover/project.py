"""Write an ordinary dbt project, without ever putting earlier results at risk."""

import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import duckdb
import yaml

from sitecover import InputError

WAREHOUSE = "warehouse.duckdb"
PACKAGE_PARTS = ("dbt_project.yml", "analyses", "macros", "models", "python_models", "tests/data", "tests/generic")
MARKER = "# Written by `sitecover run`. Edit the variables and run `dbt build` in this folder to build it again.\n"
# What a run puts in its folder before the warehouse, which so changes only once the rest is in place.
OUTPUTS = ("dbt_project.yml", "profiles.yml", "dbt_packages/sitecover", "models/stays.sql", "data/stays.parquet")


def package_root() -> Path:
    """The dbt package: inside the installed wheel, or the checkout."""
    bundled = Path(__file__).parent / "dbt_package"
    return bundled if bundled.is_dir() else Path(__file__).parents[2]


def copy_package(destination: Path) -> None:
    destination.mkdir(parents=True)
    for part in PACKAGE_PARTS:
        source = package_root() / part
        if source.is_dir():
            shutil.copytree(source, destination / part, ignore=shutil.ignore_patterns("__pycache__"))
        elif source.exists():
            shutil.copyfile(source, destination / part)


def as_text(value: Any) -> Any:
    """dbt renders a variable that is a string as Jinja, so braces in one are quoted. It leaves lists alone."""
    if isinstance(value, str) and "{" in value:
        return "{{ " + json.dumps(value, ensure_ascii=False) + " }}"
    return value


def write_project(folder: Path, variables: dict[str, Any]) -> None:
    project = {
        "name": "sitecover_run",
        "version": "1.0.0",
        "profile": "hospital",
        "flags": {"send_anonymous_usage_stats": False},
        "vars": {name: as_text(value) for name, value in variables.items()},
    }
    (folder / "dbt_project.yml").write_text(MARKER + yaml.safe_dump(project, sort_keys=False), encoding="utf-8")
    shutil.copyfile(package_root() / "dbt_project" / "profiles.yml", folder / "profiles.yml")
    copy_package(folder / "dbt_packages" / "sitecover")


def connect(path: Path, read_only: bool = True) -> duckdb.DuckDBPyConnection:
    if not path.is_file():
        raise InputError(f"There is no warehouse at {path}. Build it first, with `sitecover run` or `dbt build`.")
    try:
        return duckdb.connect(path, read_only=read_only, config={"autoinstall_known_extensions": False})
    except duckdb.Error as error:
        if "lock" in str(error).lower() or "another process" in str(error):
            raise InputError(
                f"{path} is locked: another program has it open, such as a notebook, a SQL client or a running build. "
                "Close that program and try again. Nothing was changed."
            ) from None
        raise InputError(f"{path} cannot be opened as a DuckDB warehouse: {error}") from None


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A folder to build in, holding a copy of the warehouse. It replaces the results in `out` only on success."""
    project, stage = out / "dbt_project.yml", out / ".building"
    is_ours = project.is_file() and project.read_text(encoding="utf-8").startswith(MARKER)
    if not is_ours and (clashes := [name for name in (*OUTPUTS, WAREHOUSE) if (out / name).exists()]):
        raise InputError(f"{out} holds a {clashes[0]} that `sitecover run` did not write. Choose another --out.")
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        held.enter_context(_only_run(out))
        shutil.rmtree(stage, ignore_errors=True)
        stage.mkdir()
        held.callback(shutil.rmtree, stage, ignore_errors=True)
        reading = held.enter_context(ExitStack())
        if (out / WAREHOUSE).exists():
            connect(out / WAREHOUSE, read_only=False).close()  # Folds in any write-ahead log.
            shutil.copyfile(out / WAREHOUSE, stage / WAREHOUSE)
            reading.enter_context(connect(out / WAREHOUSE))  # Others may read it meanwhile, but not write.
        yield stage
        connect(stage / WAREHOUSE, read_only=False).close()
        reading.close()
        for name in OUTPUTS:
            shutil.rmtree(out / name, ignore_errors=True)
            if (stage / name).exists():
                (out / name).parent.mkdir(exist_ok=True)
                (stage / name).replace(out / name)
            else:
                (out / name).unlink(missing_ok=True)
        (stage / WAREHOUSE).replace(out / WAREHOUSE)


def _only_run(out: Path) -> duckdb.DuckDBPyConnection:
    """A lock that the system frees if the run is killed: DuckDB's own, on an empty file."""
    try:
        return duckdb.connect(out / ".lock")
    except duckdb.IOException:
        raise InputError(f"{out} is locked: another `sitecover run` is building there, or it is read-only.") from None


def copy_starter(destination: Path) -> None:
    """The starter project with this version of the package inside it, so that it needs no `dbt deps`."""
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise InputError(f"{destination} already exists and is not an empty folder.")
    starter = package_root() / "dbt_project"
    for name in ("models", "spark"):
        shutil.copytree(starter / name, destination / name)
    for name in ("README.md", "dbt_project.yml", "profiles.yml"):
        shutil.copyfile(starter / name, destination / name)
    copy_package(destination / "dbt_packages" / "sitecover")
