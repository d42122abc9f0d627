"""The starter project, run unattended with real dbt commands: no reader and no freeze trusts half a build."""

import json
import re
import shutil

import pytest
from harness import query
from quick_dbt import dbt_in_process as dbt

from sitecover.cli import main
from sitecover.report.privacy.tables import TABLES

pytestmark = pytest.mark.slow

MONTHLY = ("build", "--select", "+new_icu_stays", "tag:sitecover_monitor")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def alarms(folder, capsys):
    capsys.readouterr()
    return main(["alarms", str(folder), "--json"]), json.loads(capsys.readouterr().out)


def versions(folder):
    return set(query(folder / "warehouse.duckdb", "from int_sitecover__calibrator_store").version)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deployed") / "starter"
    assert main(["init", str(folder)]) == 0
    is_built, said = dbt(folder, "build")
    assert is_built, said[-3000:]
    shutil.copytree(folder, folder.with_name("kept"))
    return folder


@pytest.fixture
def starter(built):
    """As it was first built, and in the same place, so that dbt keeps its parse."""
    shutil.rmtree(built)
    shutil.copytree(built.with_name("kept"), built)
    return built


def test_each_table_of_the_report_is_built_before_the_one_that_vouches_for_it(starter):
    parents = json.loads((starter / "target" / "manifest.json").read_text())["parent_map"]

    def ancestors(node):
        found, waiting = set(), [f"model.sitecover.{node}"]
        while waiting:
            new = set(parents[waiting.pop()]) - found
            found, waiting = found | new, [*waiting, *new]
        return {name.rpartition(".")[2] for name in found}

    built = {f"sitecover__{table.mart}" for table in TABLES if f"model.sitecover.sitecover__{table.mart}" in parents}
    last = {"sitecover__monitor_findings", "sitecover__monitor_by_month"}
    assert built - ancestors("sitecover__finished") - ancestors("sitecover__monitor_by_month") == last


def test_a_failed_or_partial_monthly_build_is_never_clear_and_a_seed_is_loaded_again(starter, capsys):
    code, said = alarms(starter, capsys)
    assert (code, said["model"], said["outcome"]) == (1, "mortality", "death (died)")
    rows = "".join(f"{alarm['site_id'] or ''},{alarm['kind']},2099-01,Seen\n" for alarm in said["alarms"])
    (starter / "seeds" / "acknowledged.csv").write_text("site_id,kind,month,note\n" + rows)
    assert dbt(starter, *MONTHLY)[0]
    assert alarms(starter, capsys)[1]["status"] == "clear"

    model = starter / "models" / "new_icu_stays.sql"
    sound = model.read_text()
    model.write_text("select error('the feed is down')" + " from {{ ref('simulated_stays') }}")
    assert not dbt(starter, *MONTHLY)[0]
    assert dbt(starter, "run", "--select", "sitecover__monitor_by_month")[0]
    code, said = alarms(starter, capsys)
    assert (code, said["status"]) == (2, "incomplete")
    assert main(["report", str(starter)]) == main(["show", str(starter)]) == 0
    for text in ((starter / "report.html").read_text(), " ".join(capsys.readouterr().out.split())):
        assert "failed or was partial" in text and "No live alarm" not in text

    model.write_text(f"select * from ({sound}) as stays where hospital <> 'Hospital A'")
    assert dbt(starter, *MONTHLY)[0]
    code, said = alarms(starter, capsys)
    assert code == 0
    assert re.search(r"sites of the study: 1 of \d+ sites have sent no new stay.*Hospital A", said["warnings"][0])


def test_a_sample_freezes_nothing_and_adds_to_no_history(starter, capsys):
    edit(
        starter / "dbt_project.yml",
        "sitecover_freeze: {name: ward, version: 1",
        "sitecover_freeze: {name: ward, version: 2",
    )
    model = starter / "models" / "new_icu_stays.sql"
    model.write_text("{{ config(event_time='admitted') }}" + (sound := model.read_text()))
    sample = "--sample", "{start: '2024-01-01', end: '2025-06-01'}"
    assert dbt(starter, "run", "--select", "new_icu_stays+", *sample)[0]
    assert alarms(starter, capsys)[1]["status"] == "incomplete"

    edit(model, sound, f"select * replace (ward_score / 2 as ward_score) from ({sound})")
    history = query(starter / "warehouse.duckdb", "select count(*) from sitecover__set_history")
    _, said = dbt(starter, "build", *sample)
    assert "ward version 2 is not frozen, since --sample" in said
    assert versions(starter) == {1}
    assert query(starter / "warehouse.duckdb", "select count(*) from sitecover__set_history").equals(history)
    assert alarms(starter, capsys)[0] == 2
    assert main(["report", str(starter)]) == 1


def test_a_changed_gate_is_seen_by_state_and_stops_a_retry(starter, tmp_path):
    settings = starter / "dbt_project.yml"
    shutil.copy(starter / "target" / "manifest.json", tmp_path)
    edit(
        settings,
        "rule: new_site_label, alpha: 0.1, calibrate_on",
        "rule: new_site_label, alpha: 0.1, assignment: 2, calibrate_on",
    )
    is_built, said = dbt(starter, "build", "--select", "state:modified+", "--state", str(tmp_path))
    assert not is_built and "already frozen with other settings" in said and "PASS sitecover_gate_decision" in said

    edit(settings, "sitecover_freeze: {name: ward, version: 1", "sitecover_freeze: {name: ward, version: 2")
    edit(settings, "death_coverage: 0.85", "death_coverage: 0.999")
    is_built, said = dbt(starter, "retry")
    assert not is_built and "has changed since the study's tables were begun" in said
    assert versions(starter) == {1}


def test_a_named_schema_refuses_another_model_until_it_is_told_to_replace_it(starter, capsys):
    before = query(starter / "warehouse.duckdb", "from sitecover__settings")
    for args, other in [
        (MONTHLY, {"sitecover_model": {"name": "sepsis"}}),
        (("run",), {"sitecover_outcome_names": ["none", "sepsis"]}),
    ]:
        is_built, said = dbt(starter, *args, "--vars", json.dumps(other))
        assert not is_built and "holds the model mortality" in said and "replaces: mortality" in said
        assert not re.findall(r"OK created \S+ \S+ model \S+sitecover__\S+", said)
    assert query(starter / "warehouse.duckdb", "from sitecover__settings").equals(before)
    assert alarms(starter, capsys)[0] == 1
    replacing = {"sitecover_model": {"name": "sepsis", "replaces": "mortality"}}
    settings = "run", "--select", "sitecover__settings", "--vars"
    assert dbt(starter, *settings, json.dumps(replacing))[0]

    left_in = {"sitecover_model": {"name": "sepsis", "replaces": "sepsis"}}
    assert dbt(starter, *settings, json.dumps(left_in | {"sitecover_event_at": "onset"}))[0]
    is_built, said = dbt(starter, *settings, json.dumps(left_in | {"sitecover_event_at": "died_at"}))
    assert not is_built and "since sitecover_event_at differs" in said


def test_the_overview_has_a_line_for_each_model_and_the_worst_exit_code(starter, tmp_path, capsys):
    capsys.readouterr()
    assert main(["overview", str(starter), "--out", str(tmp_path / "models.html")]) == 1
    said = capsys.readouterr().out
    for words in (
        "Model: mortality",
        "Owner: Clinical analytics",
        "ward version 1",
        "Supported with limits",
        "Hospital C",
        "2025-12",
        "at Hospital F",
    ):
        assert words in said and words.split(": ")[-1] in (tmp_path / "models.html").read_text()
    assert main(["overview", str(starter), str(tmp_path / "<absent>")]) == 1
    assert "Alarms: Unknown. There is no warehouse" in capsys.readouterr().out.splitlines()[1]
    assert alarms(tmp_path / "absent", capsys)[1]["status"] == "error"
