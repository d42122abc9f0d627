"""The package on later versions of dbt, which `make test-slow` installs."""

import os
import site
import subprocess

import pytest
from harness import ROOT, Project, simulated_stays

CALIBRATOR = {"name": "c", "version": 1}
VARIABLES = {
    "freeze": CALIBRATOR | {"rule": "label", "predictor": "xgboost"},
    "apply": CALIBRATOR,
    "new_stays": "stays",
    "assignments": 2,
    "jobs": 1,
}


def run(version, command, folder, **variables):
    home = ROOT / ".venv" / f"dbt-{version}"
    if not home.is_dir():
        pytest.skip(f"dbt {version} is not installed; run `make test-slow`")
    # Python models find sitecover's library behind that environment's own packages.
    (next(home.glob("lib/*/site-packages")) / "sitecover.pth").write_text(
        f"{ROOT / 'src'}\n{site.getsitepackages()[0]}\n"
    )
    user = Project(folder, variables, is_as_shipped=True, stays=simulated_stays(12, 200))
    options = ["--profiles-dir", folder, "--vars", user.arguments()]
    result = subprocess.run(
        [home / "bin" / "dbt", command, *options],
        cwd=folder,
        env=os.environ | {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout[-4000:] + result.stderr[-4000:]
    return user, result.stdout + result.stderr


def test_a_study_and_its_monitor_build_on_1_12(tmp_path):
    user, output = run("1.12.8", "build", tmp_path, **VARIABLES)
    assert "dbt=1.12.8" in output
    assert "Deprecat" not in output
    assert user.table("applied_sets").risk.notna().sum() == 2400
    assert user.table("rule_summary").coverage.min() > 0.8


def test_it_parses_on_2(tmp_path):
    run("2.0.0a4", "parse", tmp_path, **VARIABLES)
    assert "model.sitecover.sitecover__monitor" in (tmp_path / "target" / "manifest.json").read_text()
