"""Most of the tests' time is dbt's own, so the builds in this process skip work that changes no result.

The tests of the command line, the starter and the other engines run dbt in a process of its own, as it is.
"""

import gc
import threading

import jinja2
from dbt_common.events.base_types import EventLevel
from dbt_common.events.event_manager import EventManager
from dbt_common.tests import enable_test_caching

COMPILED, compile_afresh, fire_any = {}, jinja2.Environment.compile, EventManager.fire_event
COMPILING = threading.RLock()


def compile_once(environment, source, *args, **kwargs):
    if args or kwargs or not isinstance(source, str) or not type(environment).__module__.startswith("dbt"):
        return compile_afresh(environment, source, *args, **kwargs)
    key = type(environment), environment.undefined.__name__, source
    with COMPILING:  # Python 3.11.7 can fail when two threads parse a number at once (CPython issue 106905).
        if key not in COMPILED:
            COMPILED[key] = compile_afresh(environment, source)
    return COMPILED[key]


def fire_unless_debug(manager, event, level=None, *args, **kwargs):
    if (level or event.level_tag()) != EventLevel.DEBUG:
        fire_any(manager, event, level, *args, **kwargs)


def apply():
    enable_test_caching()
    gc.set_threshold(50_000, 20, 20)
    jinja2.Environment.compile, EventManager.fire_event = compile_once, fire_unless_debug
