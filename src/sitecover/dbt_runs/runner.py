"""Run `dbt build` in a project, show how far along it is, and pick out what sitecover said from dbt's output."""

import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sitecover import InputError
from sitecover.dbt_runs import cache, dbt_process, project, scratch

FINISHED = re.compile(r"\d+ of (\d+) (?:OK|PASS|WARN|FAIL|ERROR|SKIP) ")
WORK = re.compile(r"\d+ of \d+ [a-z ]+ done.*")
BAR_WIDTH = 30


@dataclass(frozen=True)
class Log:
    folder: Path
    is_shown: bool
    is_kept: bool = True


@dataclass(frozen=True)
class Outcome:
    """A failed gate is a verdict on the results, not a reason to discard them. `built` names the models that ran."""

    findings: list[str]
    failed_gates: list[str]
    built: set[str]


@contextmanager
def started() -> Iterator[subprocess.Popen[str]]:
    """dbt takes seconds to load, so it starts while the file is read."""
    # The user's own DBT_ settings are meant for other projects.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    with subprocess.Popen(
        [sys.executable, "-u", "-P", dbt_process.__file__],
        env=environment | {"DO_NOT_TRACK": "1", "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as dbt:
        try:
            yield dbt
        finally:
            _stop(dbt)


def _stop(dbt: subprocess.Popen[str]) -> None:
    if dbt.poll() is None:
        os.killpg(dbt.pid, signal.SIGKILL) if hasattr(os, "killpg") else dbt.kill()
        dbt.wait()


def build(
    dbt: subprocess.Popen[str],
    folder: Path,
    variables: dict[str, Any],
    log: Log,
    up_to: str | None = None,
    memory_limit: str | None = None,
) -> Outcome:
    """Writes the project in `folder`, and builds it: all of it, or with no tests `up_to` one model."""
    scratch.write(folder, variables)
    if memory_limit:
        project.limit_memory(folder, memory_limit)
    key, cached = cache.key(folder, variables), folder / "manifest.msgpack"
    if manifest := cache.load(key):
        cached.write_bytes(manifest)
    paths = {"folder": folder, "manifest": cached, "logs": log.folder}
    order = {name: str(path.resolve()) for name, path in paths.items()}
    is_success, lines = _run_dbt(
        dbt, order | {"up_to": up_to or "", "log_level": "debug" if log.is_shown else "info"}, log
    )
    if (parsed := folder / "target" / "partial_parse.msgpack").exists():
        cache.save(key, parsed)
    scratch.finish(folder, variables)

    said = (found for line in lines for found in re.findall(r"\bsitecover: (.+)", line))
    findings = [line for line in dict.fromkeys(said) if not WORK.fullmatch(line)]
    record = folder / dbt_process.RESULTS
    results = json.loads(record.read_text(encoding="utf-8")) if record.exists() else []
    statuses = {name: status for name, status, _ in results}
    failed = {name: status for name, status in statuses.items() if status not in ("success", "pass", "warn")}
    gates = [
        name.removeprefix("sitecover_gate_")
        for name, status in failed.items()
        if name.startswith("sitecover_gate_") and status == "fail"
    ]
    is_stopped = any(
        status != "skipped" for name, status in failed.items() if name.removeprefix("sitecover_gate_") not in gates
    )
    if is_success or (gates and not is_stopped):
        return Outcome(findings, gates, {name for name, status in statuses.items() if status == "success"})

    errors = [message for _, status, message in results if status == "error"] if results else ["".join(lines[-12:])]
    kept = f" Any earlier results are unchanged, and dbt's log is {log.folder / 'dbt.log'}."
    summary = f"The build failed.{kept * log.is_kept}"
    unexplained = [error.strip() for error in errors if "sitecover: " not in error]
    raise InputError("\n".join([summary, *unexplained[:3], *(f"Finding: {line}" for line in findings)]))


def _run_dbt(dbt: subprocess.Popen[str], order: dict[str, str], log: Log) -> tuple[bool, list[str]]:
    lines, bar = [], _Bar(is_shown=sys.stderr.isatty() and not log.is_shown)
    try:
        with suppress(BrokenPipeError):  # Its output says why it ended.
            print(json.dumps(order), file=dbt.stdin, flush=True)
        for line in dbt.stdout or ():
            lines.append(line)
            bar.read(line)
            if log.is_shown:
                print(line, end="", flush=True)
        dbt.wait()
    finally:
        _stop(dbt)
        bar.clear()
    return dbt.returncode == 0, lines


class _Bar:
    """One line on the terminal, redrawn as nodes finish."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown, self._n_done, self._n_nodes = is_shown, 0, 0
        self._draw("Reading the project")

    def read(self, line: str) -> None:
        finished, work = FINISHED.search(line), WORK.search(line)
        if finished:
            self._n_done, self._n_nodes = self._n_done + 1, int(finished[1])
        if self._n_nodes and (finished or work):
            bar = "#" * (BAR_WIDTH * self._n_done // self._n_nodes)
            self._draw(f"[{bar:.<{BAR_WIDTH}}] {self._n_done} of {self._n_nodes} {work[0] if work else ''}")

    def clear(self) -> None:
        self._draw("")

    def _draw(self, text: str) -> None:
        if self._is_shown:
            print(f"\r{text[:79]:79}\r", end="", file=sys.stderr, flush=True)
