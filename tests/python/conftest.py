import os

import pytest
import quick_dbt
from hypothesis import settings

os.environ["DO_NOT_TRACK"] = "1"

quick_dbt.apply()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a module on one worker, since its tests share builds. Spark's is the longest, and goes first."""
    items.sort(key=lambda item: item.module.__name__ != "test_spark")
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.module.__name__))
        if item.module.__name__ in ("test_spark", "test_postgres", "test_later_dbt"):
            item.add_marker(pytest.mark.slow)
