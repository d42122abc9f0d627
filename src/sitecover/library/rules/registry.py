"""A Python rule is a function under `@rule`, in any module of this folder, and a line in dbt_project.yml."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import pyarrow as pa

import sitecover.library.rules
from sitecover.library.rules.problem import Decision, Problem

Decide = Callable[[Problem], Decision | None]


@dataclass(frozen=True)
class Rule:
    decide: Decide
    words: dict[str, str]


_DEFINED: dict[str, Rule] = {}


def rule(description: str, guarantee: str, needs: str) -> Callable[[Decide], Decide]:
    def define(decide: Decide) -> Decide:
        _DEFINED[decide.__name__] = Rule(decide, {"description": description, "guarantee": guarantee, "needs": needs})
        return decide

    return define


@cache
def rules() -> dict[str, Rule]:
    for module in pkgutil.iter_modules(sitecover.library.rules.__path__):
        importlib.import_module(f"sitecover.library.rules.{module.name}")
    return _DEFINED


def descriptions() -> pa.Table:
    return pa.Table.from_pylist([{"rule": name} | defined.words for name, defined in rules().items()])
