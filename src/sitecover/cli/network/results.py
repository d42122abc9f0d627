"""All that the coordinator learns from the hospitals' files."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256

from sitecover import __version__
from sitecover.calibrators.contents import Contents
from sitecover.calibrators.document import Row
from sitecover.cli.network.submissions import Submissions
from sitecover.network import bounds, evidence, standing
from sitecover.network.calibrator import calibrator, score_range
from sitecover.network.thresholds import Network


@dataclass(frozen=True)
class Results:
    sent: Submissions
    network: Network
    sites: list[standing.Standing]
    answers: dict[str, evidence.Answer]
    decision: str
    calibrator: list[Row]

    def cutoffs(self, thresholds: list[float] | None = None) -> tuple[float, float]:
        """rule_out_below and rule_in_above, which give exactly the sets of these thresholds, or else the network's."""
        contents = Contents(self.calibrator)
        of_others, of_events = thresholds or [threshold.value for threshold in self.network.thresholds]
        return contents.risks_met(1, of_events)[0], contents.risks_met(0, of_others)[1]

    def in_both_units(self, thresholds: list[float] | None = None) -> Row:
        """As the columns of sitecover__cutoffs."""
        risks = self.cutoffs(thresholds)
        names = ("rule_out_below", "rule_in_above", "rule_out_score", "rule_in_score")
        scores = map(self.sent.scale.score, risks)
        return dict(zip(names, [*risks, *scores], strict=True)) | {"scale": self.sent.scale.name}

    @property
    def share_both(self) -> bounds.Bounds | None:
        stays = [stays for site in self.network.whole_sites.values() for stays in site]
        thresholds = [threshold.value for threshold in self.network.thresholds]
        return bounds.share_of_sets(stays, thresholds, with_empty=False) if stays else None


def results(sent: Submissions, version: int) -> Results:
    network, first = sent.network(), sent.first
    sites = standing.standings(network)
    answers = evidence.evidence(network, sites)
    decision = evidence.decision(network, sites, answers)
    settings = {"outcome": first.outcome, "missing_codes": [], "groups": [], "decision": decision} | sent.settings
    # The same counts are the same calibrator, so that importing it twice does no harm.
    counts = sorted(line.checksum(0) for lines in sent.lines.values() for line in lines)
    header = {
        "predictor": first.score,
        **{"scale": sent.scale.name, "intercept": sent.scale.intercept, "slope": sent.scale.slope},
        **score_range(network, sent.scale),
        "settings": json.dumps(settings),
        "is_simulated": sent.settings.get("simulated", False),
        "frozen_at": datetime.now(UTC).replace(microsecond=0),
        "invocation_id": sha256("".join(counts).encode()).hexdigest()[:32],
        "sitecover_version": __version__,
    }
    frozen = calibrator(network, first.study, version, header)
    return Results(sent, network, sites, answers, decision, frozen)
