"""Several models at a glance: a line for each, from the same published figures as its report."""

from dataclasses import dataclass, fields
from pathlib import Path

import duckdb

from sitecover import InputError, without_passwords
from sitecover.report import alarms, marts, templating, words
from sitecover.report.decision import Decision
from sitecover.report.text import brief
from sitecover.warehouses.database import Place
from sitecover.writing import write_files

TITLE = "<title>Models at a glance</title>"


@dataclass(frozen=True)
class Line:
    """Each text is a column of the page, under its name."""

    model: str
    outcome: str = ""
    owner: str = ""
    use: str = ""
    frozen: str = ""
    decision: str = ""
    limits: str = ""
    last_month: str = ""
    alarms: str = ""
    exit_code: int = 1

    def cells(self) -> dict[str, str]:
        texts = (field.name for field in fields(self) if field.type is str)
        return {name.replace("_", " ").capitalize(): getattr(self, name) or words.DASH for name in texts}


def line(place: Place, limit: int) -> Line:
    """One that cannot be read still has its line."""
    where = f"{place}{f', target {place.target}' * bool(place.target)}"
    try:
        built = marts.read(place)
    except (InputError, OSError, duckdb.Error) as error:
        return Line(where, alarms=f"Unknown. {without_passwords(str(error))}")
    state, model = alarms.state(built), built.settings.get("model") or {}
    frozen = _in_use(built)
    keys = {(row["predictor"], row["alpha"]) for row in frozen}
    decided = [one for one in brief.decisions(built, limit) if not keys or (one.predictor, one.alpha) in keys]
    decided = decided if keys else [one for one in decided if one.alpha == decided[0].alpha]
    return Line(
        (model.get("name") or where) + " (simulated)" * bool(built.build["is_simulated"]),
        state.outcome,
        model.get("owner") or "",
        model.get("use") or "",
        "; ".join(f"{row['name']} version {row['version']}" for row in frozen),
        built.problem or "; ".join(f"{one.predictor}: {one.title}" for one in decided),
        "; ".join(limit for one in decided for limit in _limits(one, frozen)),
        state.last_month or "",
        _alarms(state),
        alarms.EXIT_CODES[state.status],
    )


def _in_use(built: marts.Marts) -> list[dict[str, object]]:
    """The calibrators that are monitored, or else the latest version of each."""
    if "calibrators" not in built.tables:
        return []
    table, months = built.tables["calibrators"].sort_values("version"), built.tables.get("monitor_by_month")
    if months is None or months.empty:
        return table.drop_duplicates("name", keep="last").to_dict("records")
    return table.merge(months[["name", "version"]].drop_duplicates()).to_dict("records")


def _limits(one: Decision, frozen: list[dict[str, object]]) -> list[str]:
    others = {row["rule"] for row in frozen if row["predictor"] == one.predictor} - {one.rule}
    unjudged = [f"it is frozen under {rule}, which the decision does not describe" for rule in sorted(map(str, others))]
    return [*(check.fault for check in one.checks if check.fault), *unjudged]


def _alarms(state: alarms.State) -> str:
    live = dict.fromkeys(
        f"{alarm.kind.replace('_', ' ')} at {alarm.site_id or 'all sites together'}" for alarm in state.alarms
    )
    doubt = {
        "incomplete": words.INCOMPLETE,
        "stale": "Unknown: the last build is too old.",
        "not_monitoring": "Not monitored.",
    }
    return " ".join(filter(None, [doubt.get(state.status), "; ".join(live), *state.warnings])) or "None"


def as_text(lines: list[Line]) -> str:
    parts = (
        " | ".join(f"{name}: {text}" for name, text in line.cells().items() if text != words.DASH) for line in lines
    )
    return "\n".join("".join(letter if letter.isprintable() else " " for letter in part) for part in parts)


def write(lines: list[Line], path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path} must name an .html file.")
    if path.exists() and TITLE.encode() not in path.read_bytes():
        raise InputError(f"{path} exists, and `sitecover overview` did not write it. Choose another --out.")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_files({path: templating.environment().get_template("overview.html").render(lines=lines).encode()})
