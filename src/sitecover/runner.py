"""Run `dbt build` in a project, and pick out what sitecover said from dbt's output."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from sitecover import InputError

COLOUR = re.compile(r"\x1b\[[\d;]*m")


@dataclass(frozen=True)
class Outcome:
    """A failed gate is a verdict on the results, not a reason to discard them."""

    findings: list[str]
    failed_gates: list[str]


def build(folder: Path, log_folder: Path) -> Outcome:
    is_success, findings = _run_dbt(folder, log_folder)
    if is_success:
        return Outcome(findings, [])
    record = folder / "target" / "run_results.json"
    results = json.loads(record.read_text(encoding="utf-8"))["results"] if record.exists() else []
    failed = [
        (r["unique_id"].split(".")[2], r["status"]) for r in results if r["status"] not in ("success", "pass", "warn")
    ]
    if failed and all(name.startswith("sitecover_gate_") and status == "fail" for name, status in failed):
        return Outcome(findings, [name.removeprefix("sitecover_gate_") for name, _ in failed])
    # Findings include warnings, which need not be the cause.
    summary = "The build failed, and dbt's output above says why. Any earlier results are unchanged."
    raise InputError("\nFinding: ".join([summary, *findings]))


def _run_dbt(folder: Path, log_folder: Path) -> tuple[bool, list[str]]:
    # The user's own DBT_ settings are meant for other projects.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    environment |= {"DO_NOT_TRACK": "1", "DBT_LOG_PATH": str(log_folder.resolve()), "PYTHONIOENCODING": "utf-8"}
    if not sys.stdout.isatty():
        environment["DBT_USE_COLORS"] = "false"
    command = [sys.executable, "-u", "-c", "from dbt.cli.main import cli; cli()", "build", "--profiles-dir", "."]
    findings = []
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as dbt:
        try:
            for line in dbt.stdout or ():
                if not re.search(r"\d+ of \d+ SKIP ", line):  # One error skips dozens of nodes.
                    print(line, end="", flush=True)
                findings += re.findall(r"\bsitecover: (.+)", COLOUR.sub("", line))
        except BaseException:
            dbt.kill()
            raise
    return dbt.returncode == 0, list(dict.fromkeys(findings))
