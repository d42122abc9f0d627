"""The package inside someone else's dbt project."""

import json
import shutil
from pathlib import Path

import pytest
from harness import Project, simulated_stays

from sitecover import InputError
from sitecover.cli import main
from sitecover.dbt_runs import folder

STAYS = simulated_stays(5, 200).assign(readmitted=lambda stays: stays.index % 7 == 0)
CALIBRATOR = {"name": "c", "version": 1}
AUDIT = {"risk_columns": ["risk"], "rules": ["label"], "exclude": ["outcome", "readmitted"]}
STORE = ["--select", "int_sitecover__calibrator_store"]


def configure(user, text):
    path = user.folder / "dbt_project.yml"
    path.write_text(path.read_text().partition("\nmodels:")[0] + f"\nmodels: {text}\n")


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    user = Project(tmp_path_factory.mktemp("guest"), is_as_shipped=True, stays=STAYS)
    user.writes_manifest = True
    return user


def test_unconfigured_or_switched_off_it_builds_nothing_and_deps_keeps_it(user):
    assert user.dbt("deps").success
    assert (user.folder / "dbt_packages" / "sitecover" / "dbt_project.yml").exists()
    assert set(user.build(stays=None).run.statuses) == {"stays"}
    assert "WARNING" not in user.run.output
    configure(user, "{sitecover: {+enabled: false}}")
    assert set(user.build().run.statuses) == {"stays"}
    configure(user, "{}")


def test_an_engine_that_is_not_supported(tmp_path, monkeypatch):
    user = Project(tmp_path, stays=STAYS)
    monkeypatch.setattr(
        "dbt.config.profile.Profile.to_target_dict",
        lambda self: {"type": "snowflake", "name": "dev", "schema": "main", "database": "warehouse"},
    )
    run = user.dbt("build")
    assert run.having("error") == {"sitecover__settings"}
    assert run.having("success") == {"stays"}
    assert "this target is snowflake" in run.output
    assert "sitecover run TABLE --connect URL" in run.output


def test_an_empty_build_with_fits_and_a_calibrator(user):
    user.build("--empty", freeze=CALIBRATOR | {"rule": "label", "predictor": "lr"}, apply=CALIBRATOR, new_stays="stays")
    assert user.table("coverage_by_site").empty
    assert user.table("calibrators").empty


def test_a_second_outcome_in_another_schema_with_docs(user, capsys):
    profile = user.folder / "profiles.yml"
    profile.write_text(
        profile.read_text() + f"    readmission: {{type: duckdb, path: '{user.warehouse}', schema: readmission}}\n"
    )
    user.build(**AUDIT, freeze=CALIBRATOR | {"rule": "label"})
    user.build("--target", "readmission", **AUDIT, outcome="readmitted")
    deaths = [user.query(f"from {schema}.sitecover__sites").n_events.sum() for schema in ("main", "readmission")]
    assert deaths == [STAYS.outcome.sum(), STAYS.readmitted.sum()]
    capsys.readouterr()
    assert main(["show", str(user.folder), "--target", "readmission"]) == 0
    assert "Do not deploy this predictor" in capsys.readouterr().out

    manifest = json.loads((user.folder / "target" / "manifest.json").read_text())
    shown = {
        kind: [
            n
            for n in manifest[kind].values()
            if n["package_name"] == "sitecover" and n["resource_type"] in ("model", "macro") and n["docs"]["show"]
        ]
        for kind in ("nodes", "macros")
    }
    assert all(node["description"] for kind, nodes in shown.items() if kind != "macros" for node in nodes)
    assert {node["name"] for node in shown["nodes"]} == {
        node["name"] for node in manifest["nodes"].values() if node["name"].startswith("sitecover__")
    }
    assert "aggregation" in {macro["name"] for macro in shown["macros"] if macro["description"]}


@pytest.mark.parametrize(
    ("config", "is_built"),
    [
        ("+full_refresh: true", True),
        ("+incremental_strategy: insert_overwrite", False),
        ("+materialized: table", False),
    ],
)
def test_no_config_loses_a_calibrator(user, config, is_built):
    before = user.query("from int_sitecover__calibrator_store order by all")
    configure(user, f"{{{config}}}")
    run = user.dbt("run", *STORE, **AUDIT, apply=CALIBRATOR, new_stays="stays")
    assert run.success == is_built != ("Nothing was changed" in run.output)
    assert len(before)
    assert user.query("from int_sitecover__calibrator_store order by all").equals(before)


def test_a_shared_schema_and_a_monitor_with_no_calibrator_are_said_plainly(user, capsys):
    configure(user, "{+schema: analytics}")
    assert "sitecover_private_schema" in user.build("--select", "+int_sitecover__input_findings", **AUDIT).run.having(
        "warn"
    )
    assert "It has no calibrator at all" in user.dbt("build", stays=None, apply=CALIBRATOR, new_stays="stays").output
    assert main(["report", str(user.folder), "--schema", "main_analytics"]) == 0
    assert "It has no calibrator, so nothing is being monitored" in (user.folder / "report.html").read_text()


def test_a_file_held_open_leaves_the_folder_whole(tmp_path, monkeypatch):
    for place, text in ((tmp_path, "old"), (tmp_path / "stage", "new")):
        for name in folder.OUTPUTS:
            (place / name).parent.mkdir(parents=True, exist_ok=True)
            (place / name).write_text(text)
    replace = Path.replace

    def as_on_windows(source, destination):
        if destination == tmp_path / "warehouse.duckdb":
            raise PermissionError
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match="is it open in another program"):
        folder._swap(tmp_path / "stage", tmp_path)
    shutil.rmtree(tmp_path / "stage")
    assert {(tmp_path / name).read_text() for name in folder.OUTPUTS} == {"old"}
