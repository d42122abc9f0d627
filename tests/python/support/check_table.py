"""The table in docs/reference/checks.md. `make format` writes it from the catalogue."""

import re
from pathlib import Path

import jinja2

ROOT = Path(__file__).parents[3]


def catalogue():
    found = []
    source = (ROOT / "macros" / "checks" / "catalogue.sql").read_text()
    jinja2.Environment().from_string(source).make_module({"return": found.append}).catalogue()
    return found[0]


def check_table():
    lines = ["| Code | Severity | Message | Fails at |", "|---|---|---|---|"]
    for code, check in catalogue().items():
        name, message = check.get("name", code), re.sub(r"<(\w+)>", r"[\1]", check["message"])
        named = f"`{code}`" + f" (`{name}`)" * (name != code)
        lines.append(f"| {named} | {check['severity']} | {check['unit']} {message} | {check.get('limit', '')} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    page = ROOT / "docs" / "reference" / "checks.md"
    page.write_text(re.sub(r"\| Code \|.*\n(\|.*\n)*", lambda _: check_table(), page.read_text()))
