import gc
import os

import jinja2
import pytest
from dbt_common.tests import enable_test_caching
from hypothesis import settings

os.environ["DO_NOT_TRACK"] = "1"

# Most of the tests' time is dbt's own. It compiles the same Jinja for every build, and makes very many small objects.
enable_test_caching()
gc.set_threshold(200_000, 20, 20)
COMPILED, compile_afresh = {}, jinja2.Environment.compile


def compile_once(environment, source, *args, **kwargs):
    if args or kwargs or not isinstance(source, str) or not type(environment).__module__.startswith("dbt"):
        return compile_afresh(environment, source, *args, **kwargs)
    key = type(environment), environment.undefined.__name__, source
    if key not in COMPILED:
        COMPILED[key] = compile_afresh(environment, source)
    return COMPILED[key]


jinja2.Environment.compile = compile_once

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a module on one worker, since its tests share builds. Spark's is the longest, and goes first."""
    items.sort(key=lambda item: item.module.__name__ != "test_spark")
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.module.__name__))
