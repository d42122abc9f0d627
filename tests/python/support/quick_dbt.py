"""Most of the tests' time is dbt's own, so the builds in this process skip work that changes no result.

The tests of the command line, the starter and the other engines run dbt in a process of its own, as it is.
"""

import gc
import os
import threading
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

import jinja2
from dbt_common.events.base_types import EventLevel
from dbt_common.events.event_manager import EventManager
from dbt_common.tests import enable_test_caching

from sitecover.dbt_runs import cache, dbt_process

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


@contextmanager
def reused_parse(folder, variables):
    """The manifest of an earlier project with the same files and graph, or else none, and then this one's is kept."""
    files = [path for path in folder.rglob("*") if path.suffix in (".sql", ".yml", ".py", ".csv")]
    digest = sha256(repr(cache.shape(variables)).encode())
    for path in sorted(path for path in files if path.relative_to(folder).parts[0] not in ("target", "packages")):
        if path.suffix != ".csv" or path.parent.name == "seeds":
            text = f"{path}{path.read_text()}"
            digest.update((text if path.suffix == ".csv" else text.replace(str(folder), "")).encode())
    kept, parsed = Path(os.environ["XDG_CACHE_HOME"], digest.hexdigest()), folder / "target" / "partial_parse.msgpack"
    manifest = dbt_process.manifest_from(str(kept))
    if manifest:
        for node in manifest.nodes.values():
            if node.package_name != "sitecover" and node.resource_type == "model":
                node.raw_code = (folder / node.original_file_path).read_text()
    else:
        parsed.unlink(missing_ok=True)
    yield manifest
    if not manifest and parsed.exists():
        parsed.replace(kept)


def apply():
    enable_test_caching()
    gc.set_threshold(50_000, 20, 20)
    jinja2.Environment.compile, EventManager.fire_event = compile_once, fire_unless_debug
