"""The lists in docs/reference/checks.md. `make format` writes them from the catalogue."""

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
    """By severity. Checks that share a dbt test stand under its name."""
    lines = []
    for severity, title in {"error": "Errors", "warn": "Warnings", "note": "Notes"}.items():
        tests = {}
        for code, check in catalogue().items():
            if check["severity"] == severity:
                message = re.sub(r"<(\w+)>", r"[\1]", check["message"])
                limit = f" *{check['limit']}.*" if "limit" in check else ""
                tests.setdefault(check.get("name", code), {})[code] = f"`{code}`: {check['unit']} {message}{limit}"
        lines += [f"## {title}", ""]
        for name, checks in tests.items():
            nested = [f"- **{name}**", *(f"  - {line}" for line in checks.values())]
            lines += [f"- {checks[name]}"] if [*checks] == [name] else nested
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    page = ROOT / "docs" / "reference" / "checks.md"
    page.write_text(page.read_text().split("## Errors")[0] + check_table())
