"""The decision in words, which the console and the report share. The sentences are in templates/decision.txt."""

from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from sitecover.report.marts import Marts
from sitecover.report.rows import Index, Row, Rows
from sitecover.report.templating import sentences

# Unless each of these is a yes, there is no decision to deploy.
ESSENTIAL = ("ranks", "covers_events", "covers_non_events")
USABLE = ("supported", "supported_with_limits")


@dataclass(frozen=True)
class Check:
    """`fault` names in a few words what keeps the decision from `supported`, and is otherwise empty."""

    question: str
    answer: str
    figures: str
    remedy: str
    fault: str


@dataclass(frozen=True)
class Decision:
    predictor: str
    alpha: float
    rule: str
    code: str
    title: str
    action: str
    checks: list[Check]
    cutoffs: str
    zones: str
    about_rule: str

    @property
    def is_usable(self) -> bool:
        return self.code in USABLE


def decisions(rows: dict[str, Rows], marts: Marts) -> list[Decision]:
    """One for each predictor and alpha, from the published `rows`. An earlier release's tables give none."""
    if "decision" in marts.lacking or not {"recommendation", "evidence", "rule_summary"} <= rows.keys():
        return []
    of, n_sites = Index(rows).of, rows["cohort"][0]["n_sites"]

    def decision(advice: Row) -> Decision:
        def under(name: str, rule: str = advice["rule"]) -> Rows:
            found = of(name, advice | {"rule": rule})
            return [row for row in found if row.get("odds_factor", marts.odds_factor) == marts.odds_factor]

        own = {name: of(name, {"predictor": advice["predictor"]}) for name in ("performance", "site_performance")}
        said = sentences("decision.txt", marts.settings, **own, n_sites=n_sites, advice=advice, under=under)
        return worded(said, advice, sorted(under("evidence"), key=itemgetter("place")))

    return [decision(advice) for advice in rows["recommendation"]]


def worded(said: Any, advice: Row, evidence: Rows) -> Decision:
    """`said` is a template with a macro for each question, and for each other sentence of a `Decision`."""
    checks = []
    for row in evidence:
        say = getattr(said, row["question"])
        question, figures, remedy, fault = (
            _plain(say(row, part)) for part in ("question", "figures", "remedy", "fault")
        )
        is_fault = row["answer"] == "no" or (row["answer"] == "unknown" and row["question"] in ESSENTIAL)
        # A lesser fault's remedy says how to use the predictor, which is no advice for one that may not be used.
        has_remedy = is_fault and (row["question"] in ESSENTIAL or advice["decision"] in USABLE)
        if question:
            checks.append(Check(question, row["answer"], figures, remedy * has_remedy, fault * is_fault))
    fields: dict[str, Any] = {
        name: _plain(getattr(said, name)()) for name in ("action", "cutoffs", "zones", "about_rule")
    }
    code = advice["decision"]
    title = code.replace("_", " ").capitalize()
    return Decision(advice["predictor"], advice["alpha"], advice["rule"], code, title, checks=checks, **fields)


def lines(text: str) -> list[str]:
    """A template's paragraphs, which blank lines part."""
    return [line for paragraph in text.split("\n\n") if (line := _plain(paragraph))]


def _plain(text: str) -> str:
    """One line, whatever the template's layout or a site's name."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in " ".join(text.split()))
