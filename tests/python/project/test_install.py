"""Outside the checkout: the wheel, and the starter project with the package from a git URL."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from harness import ROOT, query
from recovery import Outsider, exported

from sitecover.cli import main
from sitecover.dbt_runs import project


def run(*command, cwd, **environment):
    result = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_wheel_carries_the_dbt_package(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, cwd=ROOT)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    script = "from pathlib import Path; from sitecover.dbt_runs import project as p; p.write_project(Path(), {}); print(p.package.root())"
    (tmp_path / "run").mkdir()
    root = run(sys.executable, "-c", script, cwd=tmp_path / "run", PYTHONPATH=str(tmp_path / "site"))
    assert Path(root.strip()).is_relative_to(tmp_path)
    project.copy_package(tmp_path / "expected")
    assert files(tmp_path / "run" / "dbt_packages" / "sitecover") == files(tmp_path / "expected")


@pytest.mark.slow
def test_the_starter_project_installs_the_package_from_git(tmp_path):
    repository, starter = tmp_path / "repository", tmp_path / "starter"
    project.copy_package(repository)
    run("git", "init", "--initial-branch=main", cwd=repository)
    run("git", "add", ".", cwd=repository)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "Package", cwd=repository)
    shutil.copytree(
        ROOT / "dbt_project", starter, ignore=shutil.ignore_patterns("*.duckdb", "target", "dbt_packages", "*lock*")
    )

    dbt = Path(sys.executable).with_name("dbt")
    run(dbt, "deps", cwd=starter, SITECOVER_GIT_URL=repository.as_uri())
    run(dbt, "build", cwd=starter, SITECOVER_GIT_URL=repository.as_uri())
    sites = query(starter / "warehouse.duckdb", "from sitecover__coverage_by_site where rule = 'missingness'")
    assert len(sites) == 16
    alarms = query(starter / "warehouse.duckdb", "from sitecover__monitor_findings where status = 'fail'")
    assert dict(zip(alarms.subject, alarms.detail, strict=True)) == {
        "more deaths than expected": "Hospital F",
        "many deaths": "Hospital F",
        "lactate": "Hospital K",
    }
    assert sites.site_id[sites.verdict == "under"].tolist() == ["Hospital C"]  # The site simulated with excess deaths.
    assert main(["report", str(starter), "--csv"]) == 0
    assert Outsider(exported(starter / "csv")).small_counts() == {}
