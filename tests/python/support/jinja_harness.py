"""The package's macros outside dbt, whose parse would take seconds for each set of variables."""

import datetime
import json
import re
from functools import cache
from types import SimpleNamespace

import jinja2
import pytz
import yaml
from harness import ROOT

JINJA = jinja2.Environment(extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"])
JINJA.filters["as_bool"] = bool
PROJECT_VARIABLES = yaml.safe_load((ROOT / "dbt_project.yml").read_text())["vars"]


class ReturnError(Exception):
    pass


def give_back(value):
    raise ReturnError(value)


def refuse(message):
    raise ValueError(message)


@cache
def template(text):
    return JINJA.from_string(text)


@cache
def source():
    return "".join(path.read_text() for path in (ROOT / "macros").rglob("*.sql"))


def context_of(variables, project_name="hospital"):
    given = PROJECT_VARIABLES | {f"sitecover_{name}": value for name, value in variables.items()}

    def var(name, default=None):
        return given.get(name, default)

    var.packages_for_node = lambda: [SimpleNamespace(vars=SimpleNamespace(to_dict=dict), cli_vars=given)]
    return {
        "var": var,
        "project_name": project_name,
        "modules": SimpleNamespace(re=re, datetime=datetime, pytz=pytz),
        "exceptions": SimpleNamespace(raise_compiler_error=refuse),
        "target": SimpleNamespace(type="duckdb"),
        "dbt_version": "1.11",
        "tojson": json.dumps,
    }


def macros(context):

    def returning(macro):
        def call(*args, **kwargs):
            try:
                return macro(*args, **kwargs)
            except ReturnError as returned:
                return returned.args[0]

        return call

    package, dbt = SimpleNamespace(), SimpleNamespace(type_string=lambda: "string")
    adapter = SimpleNamespace(dispatch=lambda name, _: getattr(package, f"default__{name}"))
    module = template(source()).make_module(
        context | {"sitecover": package, "return": give_back, "dbt": dbt, "adapter": adapter}
    )
    vars(package).update({name: returning(macro) for name, macro in vars(module).items() if callable(macro)})
    return package
