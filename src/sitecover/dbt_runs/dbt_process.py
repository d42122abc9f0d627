"""The process that runs `dbt build` for `sitecover run`, in the project's folder.

It starts dbt before the project exists, and builds when a line of JSON arrives on its input.
"""

import gc
import json
import os
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

RESULTS = Path("target", "sitecover_results.json")
OPTIONS = ["--profiles-dir", ".", "--no-use-colors", "--no-write-json", "--no-static-parser"]

# Each call of a macro leaves garbage that is cheapest to free at once. What outlives that is kept to the end.
YOUNG_GARBAGE_ONLY = (3000, 10, 1_000_000)


def follow_parent() -> None:
    """dbt and its workers end as soon as the parent does, even if that is killed."""
    os.read(0, 1)
    os.killpg(0, signal.SIGKILL) if hasattr(os, "killpg") else os._exit(1)


def manifest_from(path: str | None) -> Any:
    from dbt.contracts.graph.manifest import Manifest
    from dbt.parser.manifest import extended_mashumuro_decoder

    with suppress(Exception):  # dbt then parses the project.
        manifest = Manifest.from_msgpack(Path(path or "").read_bytes(), decoder=extended_mashumuro_decoder)
        manifest.build_flat_graph()
        return manifest
    return None


def build(order: dict[str, str]) -> bool:
    """Builds the project in the working folder, and leaves each node's status in RESULTS."""
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    command = ["run", "--select", f"+{order['up_to']}"] if order["up_to"] else ["build"]
    result = dbtRunner(manifest_from(order["manifest"])).invoke(
        [*command, *OPTIONS, "--log-path", order["logs"], "--log-level-file", order["log_level"]]
    )
    nodes = getattr(result.result, "results", [])
    if result.exception:
        print(result.exception)
    RESULTS.parent.mkdir(exist_ok=True)
    RESULTS.write_text(json.dumps([[node.node.name, str(node.status), node.message] for node in nodes]))
    DuckDBConnectionManager.close_all_connections()
    return result.success


def main() -> None:
    # All that the imports allocate lives to the end.
    gc.disable()
    os.umask(0o077)
    import dbt.adapters.duckdb
    import dbt.cli.main
    import dbt.task.build  # noqa: F401

    if not (line := sys.stdin.readline()):
        os._exit(1)
    threading.Thread(target=follow_parent, daemon=True).start()
    order = json.loads(line)
    os.chdir(order["folder"])
    tempfile.tempdir = order["folder"]  # What a killed build leaves then goes with its folder.
    gc.freeze()
    gc.set_threshold(*YOUNG_GARBAGE_ONLY)
    gc.enable()
    is_success = build(order)
    sys.stdout.flush()
    sys.stderr.flush()
    if "joblib" in sys.modules:  # Its workers need an orderly end.
        sys.exit(not is_success)
    os._exit(not is_success)


if __name__ == "__main__":
    main()
