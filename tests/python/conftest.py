import gc
import os
from pathlib import Path
from shutil import disk_usage

import pytest
from hypothesis import settings

os.environ["DO_NOT_TRACK"] = "1"
# A library's idle threads would spin, and take the other worker's core.
os.environ |= {"OPENBLAS_THREAD_TIMEOUT": "4", "OMP_WAIT_POLICY": "passive"}

SLOW_MODULES = (
    *("test_spark", "test_postgres", "test_later_dbt", "test_in_a_users_project"),
    *("test_alarms_over_time", "test_fits", "test_paper"),
)
LONGEST_MODULES = (
    *("test_spark", "test_postgres", "test_cache", "test_deployment", "test_report", "test_run", "test_privacy"),
    *("test_scores_for_a_ward", "test_recommendation", "test_applied_sets", "test_export_and_scoring"),
    *("test_messy_records", "test_share_and_combine", "test_records", "test_performance", "test_alarms"),
)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """Keep the warehouses in memory, where no commit waits for a disk. The simulations need that memory to build in."""
    if "not validate" in config.option.markexpr and Path("/dev/shm").is_dir() and disk_usage("/dev/shm").free > 8e9:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")


@pytest.fixture(scope="session", autouse=True)
def cache_folder(tmp_path_factory):
    """The workers share dbt's parses."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    folder.mkdir(exist_ok=True)
    os.environ["XDG_CACHE_HOME"] = str(folder)


@pytest.fixture(scope="module", autouse=True)
def old_garbage():
    """quick_dbt leaves it, so that no build waits for a search of the whole heap. What stays is not searched again."""
    yield
    gc.collect()
    gc.freeze()


@pytest.fixture
def load(tmp_path):
    """Reads text or bytes as a file of stays."""
    from sitecover.files.options import Options  # The workers start only once this file is loaded.
    from sitecover.files.reader import read

    def load(content, outcome=None, **options):
        path = tmp_path / "stays"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, Options(**options), outcome)

    return load


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a module on one worker, since its tests share builds. The long ones go first, so the workers end together."""
    items.sort(key=lambda item: (item.module.__name__ not in LONGEST_MODULES, not hasattr(item.module, "Project")))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.module.__name__))
        if item.module.__name__ in SLOW_MODULES:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # The libraries are loaded, and need not be searched for garbage again.


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a missing data set, browser or engine is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"CI skips no test. {report.longrepr[-1]}"
    return report
