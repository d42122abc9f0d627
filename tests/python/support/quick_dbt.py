"""Most of the tests' time is dbt's own, so the builds in this process skip work that changes no result.

The tests of the command's own process, of the installed starter and of later dbts run dbt apart, as it is. So does
one build on PostgreSQL.
"""

import gc
import io
import marshal
import sys
import threading
from collections import ChainMap
from collections.abc import Mapping
from contextlib import chdir, nullcontext, redirect_stdout
from functools import cache as memoised
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from unittest.mock import patch

import jinja2
import parsedatetime
from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import dbtRunner
from dbt.clients.jinja import MacroGenerator
from dbt.context.base import BaseContext
from dbt.context.configured import ConfiguredContext
from dbt.context.macros import MacroNamespace, MacroNamespaceBuilder
from dbt.context.manifest import ManifestContext
from dbt.contracts.graph.nodes import ParsedNode
from dbt_common.behavior_flags import BehaviorFlagRendered
from dbt_common.clients.jinja import MacroFuzzEnvironment
from dbt_common.dataclass_schema import dbtClassMixin
from dbt_common.events.base_types import BaseEvent, EventLevel
from dbt_common.events.event_manager import EventManager
from dbt_common.exceptions import MacroReturn
from dbt_common.exceptions import base as errors
from dbt_common.tests import enable_test_caching
from jinja2.runtime import Context, missing
from jinja2.sandbox import SandboxedEnvironment

from sitecover.cli import main
from sitecover.dbt_runs import dbt_process, runner

COMPILED, COMPILING, VALID = {}, threading.RLock(), set()
COMPILED_FILES = Path(__file__).with_name("__pycache__") / "jinja"
VERSIONS = sys.version, *map(version, ("jinja2", "dbt-common"))
LOOKED_UP_BY_PYTHON = [f"get_incremental_{strategy}_sql" for strategy in ("append", "default")]
COSTLY = {"exceptions", "flags", "invocation_args_dict", "modules", "validation"}
validate = dbtClassMixin.validate.__func__
compile_afresh, flatten_slowly = jinja2.Environment.compile, ManifestContext.to_dict
fill_event, fire_any = BaseEvent.__init__, EventManager.fire_event


def compile_once(environment, source, *args, **kwargs):
    """Compiled Jinja is kept from run to run, as compiled Python is."""
    if args or kwargs or not isinstance(source, str) or not type(environment).__module__.startswith("dbt"):
        return compile_afresh(environment, source, *args, **kwargs)
    key = type(environment).__name__, environment.undefined.__name__, source
    with COMPILING:  # Python 3.11.7 can fail when two threads parse a number at once (CPython issue 106905).
        if key not in COMPILED:
            path = COMPILED_FILES / sha256(repr((VERSIONS, key)).encode()).hexdigest()
            try:
                COMPILED[key] = marshal.loads(path.read_bytes())
            except (OSError, EOFError, ValueError):
                COMPILED[key] = compile_afresh(environment, source)
                path.write_bytes(marshal.dumps(COMPILED[key]))
    return COMPILED[key]


def fill_later(event, *args, **kwargs):
    """Most events are never shown, and a message is costly to fill."""
    if event.level_tag() == EventLevel.DEBUG:
        vars(event)["unfilled"] = args, kwargs
    else:
        fill_event(event, *args, **kwargs)


def fire_unless_debug(manager, event, level=None, *args, **kwargs):
    if (level or event.level_tag()) != EventLevel.DEBUG:
        if unfilled := vars(event).get("unfilled"):
            fill_event(event, *unfilled[0], **unfilled[1])
        fire_any(manager, event, level, *args, **kwargs)


class Bound(MacroGenerator):
    """dbt makes a macro's module again at each call, and tracks each call. Of ours, it needs only the outermost."""

    @cached_property
    def function(self):
        return self.get_macro()

    def __call__(self, *args, **kwargs):
        if not (self.stack and self.stack.depth and self.macro.package_name == "sitecover"):
            return super().__call__(*args, **kwargs)
        try:
            return self.function(*args, **kwargs)
        except MacroReturn as returned:
            return returned.value


def call(environment, context, function, /, *args, _loop_vars=None, _block_vars=None, **kwargs):
    """The sandbox would let any macro be called, and `return`."""
    if type(function) is Bound or function is BaseContext._return:
        return function(*args, **kwargs)
    return SandboxedEnvironment.call(environment, context, function, *args, **kwargs)


def attribute(environment, owner, name):
    is_macro = type(owner) is Package and name in owner
    return owner[name] if is_macro else SandboxedEnvironment.getattr(environment, owner, name)


class Package(Mapping):
    """dbt binds a thousand macros to each node. This binds one when it is asked for."""

    def __init__(self, macros, *bound):
        self._macros, self._bound, self._asked = macros, bound, {}

    def __getitem__(self, name):
        if name not in self._asked:
            self._asked[name] = Bound(self._macros[name], *self._bound)
        return self._asked[name]

    def __contains__(self, name):
        return name in self._macros

    def __iter__(self):
        return iter(self._macros)

    def __len__(self):
        return len(self._macros)


def build_namespace(builder, macros_by_package, context):
    bound, order = (context, builder.node, builder.thread_ctx), builder.internal_package_names_order
    packages = {name: Package(macros, *bound) for name, macros in macros_by_package.items() if name not in order}
    internal = Package(ChainMap(*(macros_by_package.get(name, {}) for name in order)), *bound)
    root, own = (packages.get(name, {}) for name in (builder.root_package, builder.search_package))
    return MacroNamespace(root, own, internal, packages)


def flatten(context):
    """In place of each macro and each costly property, the flat context gets its owner, in which `resolve` looks."""
    if not isinstance(context.namespace, MacroNamespace):
        return flatten_slowly(context)
    context._context_members_ = {name: one for name, one in context._context_members_.items() if name not in COSTLY}
    flat = ConfiguredContext.to_dict(context)
    flat.update(context.namespace.packages, dbt=context.namespace.global_project_namespace, _owner=context)
    flat.update({name: context.namespace[name] for name in LOOKED_UP_BY_PYTHON if name in context.namespace})
    return flat


def resolve(context, name):
    for names in (context.vars, *getattr(context.parent, "maps", [context.parent])):
        if name in names:
            return names[name]
    if not (owner := context.parent.get("_owner")):
        return missing
    return getattr(owner, name) if name in COSTLY else owner.namespace.get(name, missing)


def validate_once(cls, data):
    """Most nodes have the same config."""
    if (key := (cls, hash(repr(data)))) not in VALID:
        validate(cls, data)
        VALID.add(key)


def dbt_in_process(folder, *arguments):
    """A dbt command as it is typed in `folder`: whether it succeeded, and what it printed."""
    with chdir(folder), redirect_stdout(io.StringIO()) as said:
        result = dbtRunner().invoke([*arguments, "--no-use-colors", "--log-level-file", "none"])
    DuckDBConnectionManager.close_all_connections()
    return result.success, " ".join(said.getvalue().split())


def main_in_process(arguments):
    """The command line, with its dbt in this process, which has loaded it and compiled the macros already."""

    def run_dbt(_, order, __):
        with chdir(order["folder"]), redirect_stdout(io.StringIO()) as said:
            return dbt_process.build(order), said.getvalue().splitlines(keepends=True)

    with patch.object(runner, "started", nullcontext), patch.object(runner, "_run_dbt", run_dbt):
        return main(arguments)


enable_test_caching()
COMPILED_FILES.mkdir(parents=True, exist_ok=True)
gc.set_threshold(*dbt_process.YOUNG_GARBAGE_ONLY)
jinja2.Environment.compile = compile_once
BaseEvent.__init__, EventManager.fire_event = fill_later, fire_unless_debug
MacroNamespaceBuilder.build_namespace, ManifestContext.to_dict = build_namespace, flatten
Context.resolve_or_missing, dbtClassMixin.validate = resolve, classmethod(validate_once)
MacroFuzzEnvironment.call, MacroFuzzEnvironment.getattr = call, attribute
ParsedNode.write_node = lambda *_: None  # No test reads the files of compiled SQL.
BehaviorFlagRendered._default_source = staticmethod(str)  # It would read the source of the whole stack.
errors.env_secrets = list  # Each dispatch raises errors, and each error would read the whole environment.
parsedatetime.Constants = memoised(parsedatetime.Constants)  # Each query's result would make it again.
