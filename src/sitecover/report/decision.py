"""The decision in words, which the console and the report share. The sentences are in templates/decision.txt."""

from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from sitecover import package
from sitecover.report.marts import Marts
from sitecover.report.rows import Index, Row, Rows
from sitecover.report.templating import sentences
from sitecover.report.words import one_line, outcome_words

OF_A_PREDICTOR = (
    *("performance", "site_performance", "site_differences", "predictor_pairs"),
    *("mending", "fairness", "flag_cutoffs", "decision_curve"),
)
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
    as_frozen: str
    about_rule: str
    flags: list[str]
    rivals: str
    reading: str = ""

    @property
    def is_usable(self) -> bool:
        return self.code in USABLE


def decisions(rows: dict[str, Rows], marts: Marts, limit: int = 0) -> list[Decision]:
    """One for each predictor and alpha, from the published `rows`. An earlier release's tables give none."""
    if "decision" in marts.lacking or not {"recommendation", "evidence", "rule_summary"} <= rows.keys():
        return []
    of, n_sites = Index(rows).of, rows["cohort"][0]["n_sites"]

    def decision(advice: Row) -> Decision:
        def under(name: str, rule: str = advice["rule"]) -> Rows:
            found = of(name, advice | {"rule": rule})
            return [row for row in found if row.get("odds_factor", marts.odds_factor) == marts.odds_factor]

        own = {name: of(name, {"predictor": advice["predictor"]}) for name in OF_A_PREDICTOR}
        evidence = sorted(under("evidence"), key=itemgetter("place"))
        return worded(
            marts.settings,
            advice,
            evidence,
            **own,
            findings=rows.get("findings", []),
            n_sites=n_sites,
            under=under,
            limit=limit,
        )

    return [decision(advice) for advice in rows["recommendation"]]


def worded(settings: dict[str, Any], advice: Row, evidence: Rows, **figures: Any) -> Decision:
    """`figures` are what the template reads: an audit's rows, or a network's `found`."""
    said, code, checks = sentences("decision.txt", settings, advice=advice, **figures), advice["decision"], []
    # A group that is failed is named first.
    for row in sorted(evidence, key=lambda row: (row["question"], row["answer"]) != ("fair", "no")):
        name, allowed = row["question"], package.allowed_by(row["question"], row["answer"])
        say = getattr(said, name, said.any_question)
        shown, remedy, fault = (one_line(say(row, part)) for part in ("figures", "remedy", "fault"))
        # A lesser fault's remedy says how to use the predictor, which is no advice for one that may not be used.
        has_remedy = allowed != "supported" and (allowed not in USABLE or code in USABLE)
        if shown:
            question = package.questions()[name]["asks"].format(**outcome_words(settings))
            checks.append(Check(question, row["answer"], shown, remedy * has_remedy, fault * (allowed != "supported")))
    fields: dict[str, Any] = {
        name: one_line(getattr(said, name)())
        for name in ("action", "cutoffs", "zones", "as_frozen", "about_rule", "rivals", "reading")
    }
    title = code.replace("_", " ").capitalize()
    return Decision(
        advice["predictor"],
        advice["alpha"],
        advice["rule"],
        code,
        title,
        checks=checks,
        flags=lines(said.flags()),
        **fields,
    )


def lines(text: str) -> list[str]:
    """A template's paragraphs, which blank lines part."""
    return [line for paragraph in text.split("\n\n") if (line := one_line(paragraph))]
