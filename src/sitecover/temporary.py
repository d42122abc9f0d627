"""A temporary folder that may hold patients' rows."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Waits for its parent to end, however it ends, and then removes a folder.
JANITOR = """
import shutil, sys, time
sys.stdin.read()
for attempt in range(20):
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    time.sleep(0.25)
"""


@contextmanager
def private_folder(prefix: str = "sitecover-", parent: Path | None = None) -> Iterator[Path]:
    """For its owner alone. It is removed even if this process is killed."""
    folder = Path(tempfile.mkdtemp(prefix=prefix, dir=parent))
    command = [sys.executable, "-I", "-c", JANITOR, str(folder)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
    ) as janitor:
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            janitor.kill()
