"""The names that users' programs rely on, read from a checkout's source.

`python tests/python/support/interface.py` prints them, to record a release in fixtures/.
"""

import inspect
import json
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import jinja2
import yaml

from sitecover import calibrators, cli


def interface(root):
    """A set of lines, such as `column sitecover__sites.n bigint`. A later release may add lines, and never drop one."""
    return {*variables(root), *flags(), *tables(root), *macros(root), *rules(root), *imports(root), *python_names()}


def variables(root):
    found = []
    source = (root / "macros" / "settings" / "variables.sql").read_text()
    context = {"return": found.append, "sitecover": SimpleNamespace(setting=lambda name: None)}
    module = jinja2.Environment(extensions=["jinja2.ext.do"]).from_string(source).make_module(context)
    module.variables()
    module.fit_variables()
    for name, (default, kind, *limits) in found[0].items():
        yield f"variable sitecover_{name} = {json.dumps(default)}"
        yield from (f"choice sitecover_{name} {choice}" for choice in (limits[0] if "choice" in kind else []))
    yield from (f"variable sitecover_fit_settings.{model}.{name}" for model in found[1] for name in found[1][model])


def flags():
    for command, parser in cli.parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            yield from (f"flag {command} {name}" for name in action.option_strings or [action.dest])


def python_names():
    """The classes of sitecover.calibrators, with their public members and each method's arguments."""
    for name in calibrators.__all__:
        found = getattr(calibrators, name)
        for member, value in vars(found).items():
            if inspect.isfunction(value) and (member == "__init__" or member[0] != "_"):
                for place, argument in enumerate(inspect.signature(value).parameters):
                    yield f"python {name}.{member} {place} {argument}"
            elif member[0] != "_":
                yield f"python {name}.{member}"


def tables(root):
    for path in [*(root / "models").rglob("*.yml"), *(root / "python_models").glob("*.yml")]:
        for model in yaml.safe_load(path.read_text())["models"]:
            for test in model.get("data_tests", []):
                yield f"test {next(iter(test.values()))['name']}"
            if model["name"].startswith("sitecover__"):
                yield f"table {model['name']} {'mart' if 'schema' in model.get('config', {}) else 'private'}"
                for column in model["columns"]:
                    kind = jinja2.Template(column.get("data_type", "")).render(target={"type": "duckdb"})
                    yield f"column {model['name']}.{column['name']} {kind}".strip()
    yield from (f"test {path.stem}" for path in (root / "tests" / "data").glob("*.sql"))
    yield from (f"analysis {path.stem}" for path in (root / "analyses").glob("*.sql"))


def macros(root):
    """Each argument with its place and default, since callers may give it by position."""
    public = {macro["name"] for macro in yaml.safe_load((root / "macros" / "_macros.yml").read_text())["macros"]}
    source = "".join(
        path.read_text() for folder in ("macros", "tests/generic") for path in (root / folder).rglob("*.sql")
    )
    for kind, name, arguments in re.findall(r"{% (macro|test) (\w+)\((.*?)\) %}", source, re.DOTALL):
        if (name := name if kind == "macro" else f"test_{name}") in public:
            for place, argument in enumerate(re.findall(r"\w+(?:=(?:\[.*?\]|[^,\s]+))?", arguments)):
                yield f"macro {name} {place} {argument}"


def rules(root):
    source = (root / "macros" / "rules" / "_registry.sql").read_text()
    yield from (f"rule {name}" for name in re.findall(r'"(\w+)": sitecover\.\w*rule', source))
    listed = yaml.safe_load((root / "dbt_project.yml").read_text()).get("vars", {})
    yield from (f"rule {name}" for name in listed.get("_sitecover_python_rules", []))


def imports(root):
    """A project from `sitecover run` or `init` keeps its copy of the Python models, and those import the library."""
    for path in (root / "python_models").glob("*.py"):
        for module, names in re.findall(r"^from (sitecover\S*) import (.+)", path.read_text(), re.MULTILINE):
            yield from (f"import {module} {name}" for name in names.split(", "))


if __name__ == "__main__":
    print(*sorted(interface(Path(sys.argv[1] if sys.argv[1:] else "."))), sep="\n")
