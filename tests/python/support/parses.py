"""dbt's parses, shared by all the tests' projects.

dbt parses a whole project again when any variable changes, but only the files that read it when an environment
variable does. So here a variable is also read from the environment, and a parse starts from the nearest earlier one.
"""

import json
import os
import shutil
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from unittest.mock import patch

from dbt.context.base import Var
from dbt.context.configured import ConfiguredVar
from dbt.parser.manifest import ManifestLoader

from sitecover.dbt_runs import cache, dbt_process

READ_BY_MANY_FILES = {"sitecover_source": 20, "sitecover_stays": 20, "sitecover_apply": 8, "sitecover_risk_columns": 6}


def noting(read):
    """A model's `var` is its own, so it notes each name once. One `var` serves all the entries of a YAML file."""

    def read_and_note(var, name, *default):
        noted = set() if isinstance(var, ConfiguredVar) else vars(var).setdefault("noted", set())
        if name not in noted and "env_var" in var._context:
            noted.add(name)
            var._context["env_var"](name, "")
        return read(var, name, *default)

    return read_and_note


def digest(folder, paths):
    texts = [f"{path.relative_to(folder)}{path.read_text()}".replace(str(folder), "") for path in sorted(paths)]
    return sha256("".join(texts).encode()).hexdigest()


def distance(one, other):
    return sum(READ_BY_MANY_FILES.get(name, 1) for name in {*one, *other} if one.get(name) != other.get(name))


@contextmanager
def reused_parse(folder, variables):
    """The manifest of an earlier project with the same files and graph. If there is none, dbt parses what differs."""
    shape = {f"sitecover_{name}": repr(value) for name, value in cache.shape(variables)}
    code = [path for path in folder.rglob("*") if path.suffix in (".sql", ".yml", ".py")]
    code = [path for path in code if path.relative_to(folder).parts[0] not in ("target", "packages")]
    seeds = list(folder.glob("seeds/*.csv"))
    # A seed is found by its own path, and dbt would not see that a project's settings had changed.
    settings = [path for path in code if path.name in ("dbt_project.yml", "profiles.yml")]
    family = digest(folder, settings) + (folder.name if seeds else "")
    name = sha256((repr(shape) + digest(folder, code + seeds)).encode()).hexdigest()
    kept, parsed = Path(os.environ["XDG_CACHE_HOME"], family, name), folder / "target" / "partial_parse.msgpack"
    if manifest := dbt_process.manifest_from(str(kept)):
        for node in manifest.nodes.values():
            if node.package_name != "sitecover" and node.resource_type == "model":
                node.raw_code = (folder / node.original_file_path).read_text()
        yield manifest
        return

    for place in (kept.parent, parsed.parent):
        place.mkdir(exist_ok=True)
    parsed.unlink(missing_ok=True)
    earlier = {path.with_suffix(""): json.loads(path.read_text() or "{}") for path in kept.parent.glob("*.json")}
    if earlier:
        shutil.copy(min(sorted(earlier), key=lambda path: distance(shape, earlier[path])), parsed)
        os.utime(parsed, (0, 0))
    with (
        patch.dict(os.environ, shape),
        patch.object(Var, "__call__", noting(Var.__call__)),
        patch.object(ConfiguredVar, "__call__", noting(ConfiguredVar.__call__)),
        patch.object(ManifestLoader, "is_partial_parsable", lambda *_: (True, None)),
    ):
        yield None
    if parsed.exists() and parsed.stat().st_mtime:
        parsed.replace(kept)
        kept.with_suffix(".json").write_text(json.dumps(shape))
    parsed.unlink(missing_ok=True)
