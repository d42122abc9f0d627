"""Write an ordinary dbt project, without ever putting earlier results at risk."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

import duckdb
import yaml

from sitecover import InputError, package

WAREHOUSE = "warehouse.duckdb"
PACKAGE_PARTS = ("dbt_project.yml", "analyses", "macros", "models", "python_models", "tests/data", "tests/generic")
PACKAGES = "packages:\n  - local: packages/sitecover\n"
MARKER = "# Written by `sitecover run`. Edit the variables and run `dbt build` in this folder to build it again.\n"


def copy_package(destination: Path) -> None:
    destination.mkdir(parents=True)
    for part in PACKAGE_PARTS:
        source = package.root() / part
        if source.is_dir():
            shutil.copytree(source, destination / part, ignore=shutil.ignore_patterns("__pycache__"))
        elif source.exists():
            shutil.copyfile(source, destination / part)


def install_package(folder: Path) -> None:
    """`dbt deps` empties dbt_packages/, and then installs this local package again."""
    (folder / "packages.yml").write_text(PACKAGES)
    for place in ("packages", "dbt_packages"):
        copy_package(folder / place / "sitecover")


def as_text(value: Any) -> Any:
    """dbt renders a variable that is a string as Jinja, so braces in one are quoted. It leaves lists alone."""
    if isinstance(value, str) and "{" in value:
        return "{{ " + json.dumps(value, ensure_ascii=False) + " }}"
    return value


def write_project(folder: Path, variables: dict[str, Any]) -> None:
    write_settings(folder, variables)
    install_package(folder)


def write_settings(folder: Path, variables: dict[str, Any]) -> None:
    project = {
        "name": "sitecover_run",
        "version": "1.0.0",
        "profile": "hospital",
        "flags": {"send_anonymous_usage_stats": False},
        "vars": {name: as_text(value) for name, value in variables.items()},
    }
    (folder / "dbt_project.yml").write_text(MARKER + yaml.safe_dump(project, sort_keys=False), encoding="utf-8")
    shutil.copyfile(package.root() / "dbt_project" / "profiles.yml", folder / "profiles.yml")


def limit_memory(folder: Path, limit: str) -> None:
    """The profile ends with DuckDB's options."""
    with (folder / "profiles.yml").open("a", encoding="utf-8") as profile:
        profile.write(f"        memory_limit: {limit}\n")


def is_a_run(folder: Path) -> bool:
    path = folder / "dbt_project.yml"
    return path.is_file() and path.read_text(encoding="utf-8", errors="replace").startswith(MARKER)


def connect(path: Path, read_only: bool = True) -> duckdb.DuckDBPyConnection:
    if not path.is_file():
        raise InputError(f"There is no warehouse at {path}. Build it first, with `sitecover run` or `dbt build`.")
    try:
        return duckdb.connect(path, read_only=read_only, config={"autoinstall_known_extensions": False})
    except duckdb.Error as error:
        raise InputError(explained(str(path), error)) from None


def explained(warehouse: str, error: duckdb.Error) -> str:
    if re.search(r"set lock|conflicting lock|another process|already open in", str(error), re.IGNORECASE):
        return (
            f"{warehouse} is locked: another program has it open, such as a notebook, a SQL client or a running build. "
            "Close that program and try again. Nothing was changed."
        )
    if re.search("permission|read-only|no space|version number", str(error), re.IGNORECASE):
        return f"{warehouse} cannot be used: {error}"
    return (
        f"{warehouse} is corrupt, or is no DuckDB file. Restore it from a backup, which keeps its frozen calibrators, "
        f"or move it away and build again. DuckDB says: {str(error).splitlines()[0]}"
    )


def copy_starter(destination: Path) -> None:
    """The starter project with this version of the package inside it, so that it needs no `dbt deps`."""
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise InputError(f"{destination} already exists and is not an empty folder.")
    starter = package.root() / "dbt_project"
    for name in ("models", "seeds", "postgres", "spark"):
        shutil.copytree(starter / name, destination / name)
    for name in ("README.md", "dbt_project.yml", "profiles.yml"):
        shutil.copyfile(starter / name, destination / name)
    install_package(destination)
