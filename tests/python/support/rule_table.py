"""The table of rules in docs/concepts/rules.md. `make docs` writes it from the demo's sitecover__rules."""

import re

from harness import ROOT, query


def rule_table(warehouse):
    lines = ["| Rule | Thresholds | Covers at 1 - alpha | Needs |", "|---|---|---|---|"]
    for rule in query(warehouse, "from sitecover__rules order by place").itertuples():
        lines.append(
            f"| `{rule.rule}`{' (Python)' * rule.is_python} | {rule.description} | {rule.guarantee} | {rule.needs} |"
        )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    page, table = ROOT / "docs" / "concepts" / "rules.md", rule_table(ROOT / "sitecover.duckdb")
    page.write_text(re.sub(r"\| Rule \| Thresholds .*\n(\|.*\n)*", lambda _: table, page.read_text()))
