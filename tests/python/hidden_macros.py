"""macros/_hidden.yml, which keeps every macro that is not public out of `dbt docs`. `make format` writes it."""

import re
from pathlib import Path

import yaml

MACROS = Path(__file__).parents[2] / "macros"


def hidden_macros():
    public = {macro["name"] for macro in yaml.safe_load((MACROS / "_macros.yml").read_text())["macros"]}
    names = sorted(
        {name for path in MACROS.rglob("*.sql") for name in re.findall(r"{% macro (\w+)", path.read_text())} - public
    )
    configs = ["&hidden {docs: {show: false}}", *["*hidden"] * len(names)]
    lines = [f"  - {{name: {name}, config: {config}}}\n" for name, config in zip(names, configs, strict=False)]
    return "# Written by `make format`.\nmacros:\n" + "".join(lines)


if __name__ == "__main__":
    (MACROS / "_hidden.yml").write_text(hidden_macros())
