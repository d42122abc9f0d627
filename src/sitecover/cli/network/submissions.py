"""The hospitals' files as one network, if they belong together."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from sitecover import InputError, package
from sitecover.calibrators.risks import Scale
from sitecover.cli.network import share_file
from sitecover.cli.network.share_file import Line
from sitecover.network import points
from sitecover.network.bounds import Span, Stays, own_rank
from sitecover.network.thresholds import Network

OF_THE_STUDY = ("simulated", "margin", "new_site_delta")
OF_THE_SCORE = ("scale", "score_by", "lead_hours", "score_window_hours")
OF_A_HOSPITAL = ("made", "warnings")  # Format 1 has neither.
LEAST_BUCKETS_OF_A_COPY = 8  # With fewer, small sites or a coarse score could agree by chance.


@dataclass(frozen=True)
class Submissions:
    """`lines` has each site's. Any one of them names the study, as `first` does."""

    lines: dict[str, list[Line]]

    @property
    def first(self) -> Line:
        return self.lines[min(self.lines)][0]

    @property
    def settings(self) -> dict[str, Any]:
        return {key: value for key, value in json.loads(self.first.settings).items() if key not in OF_A_HOSPITAL}

    def own(self, key: str) -> dict[str, Any]:
        """One of OF_A_HOSPITAL, by site. It is None where the file does not say."""
        return {site_id: json.loads(lines[0].settings).get(key) for site_id, lines in sorted(self.lines.items())}

    def differences(self) -> list[str]:
        """The settings in which hospitals made their stays differently."""
        made = [one for one in self.own("made").values() if one]
        names = sorted({name for one in made for name in one})
        return [name for name in names if len({json.dumps(one[name]) for one in made if one.get(name) is not None}) > 1]

    def warnings(self) -> dict[str, list[str]]:
        """The sites whose own audits gave each warning, by its code."""
        found = defaultdict(list)
        for site_id, codes in self.own("warnings").items():
            for code in codes or []:
                found[code].append(site_id)
        return dict(sorted(found.items()))

    @cached_property
    def scale(self) -> Scale:
        """Points come at fixed places, and get one logistic line for the whole network."""
        scale = Scale.named(self.settings.get("scale", "probability"))
        return points.fitted(scale, self._sites()) if scale.is_fitted else scale

    def _sites(self) -> dict[str, dict[int, Stays]]:
        return {site_id: _stays(lines) for site_id, lines in sorted(self.lines.items())}

    def network(self) -> Network:
        sites = points.as_risks(self._sites(), self.scale) if self.scale.is_fitted else self._sites()
        settings = package.defaults() | self.settings
        return Network(sites, self.first.alpha, settings["new_site_delta"], settings["margin"], self.scale.is_fitted)


def read(paths: list[Path]) -> Submissions:
    files = [(path, share_file.read(path)) for path in paths]
    sites: dict[str, list[Line]] = {}
    senders: dict[object, tuple[Path, str]] = {}
    for path, lines in files:
        _require_alike(path, lines[0], files[0][0], files[0][1][0])
        for site_id, own in _by_site(lines).items():
            name = " ".join(site_id.casefold().split())
            counts = frozenset((line.among, line.n, line.first_rank, line.last_rank, line.risk_from) for line in own)
            if name in senders:
                raise InputError(
                    f"{path} has the site {site_id!r}, which {senders[name][0]} has sent already. Leave one out. If "
                    "they are two hospitals, each needs a name of its own: see --site-name."
                )
            if counts in senders and len({line.risk_from for line in own}) >= LEAST_BUCKETS_OF_A_COPY:
                other, other_name = senders[counts]
                raise InputError(
                    f"{path} gives {site_id!r} the counts of {other_name!r} in {other}. Was it sent twice?"
                )
            senders[name] = senders[counts] = path, site_id
            sites[site_id] = own
    timed = {json.loads(lines[0].settings).get("made", {}).get("event_at"): path for path, lines in files}
    if True in timed and False in timed:
        raise InputError(
            f"{timed[False]} was made without --event-at, and {timed[True]} with it. Scores from after the event "
            f"count in {timed[False]}, and flatter it. Every hospital must name the time of the event."
        )
    return Submissions(sites)


def _require_alike(path: Path, line: Line, first_path: Path, first: Line) -> None:
    if not line.study:
        raise InputError(f"{path} names no study. Build its table with sitecover_study set, or use `sitecover share`.")
    expected = _identity(first)
    for name, value in _identity(line).items():
        if value.casefold() != expected[name].casefold():
            raise InputError(
                f"{path} is for another {name}: {value}, where {first_path} has {expected[name]}. Every hospital must "
                "use the same names and options."
            )


def _identity(line: Line) -> dict[str, str]:
    def defined(name: str, settings: dict[str, Any]) -> str:
        values = (f"{key} {f'{value:g}' if type(value) is float else value}" for key, value in sorted(settings.items()))
        return repr(name) + f" ({', '.join(values)})" * bool(settings)

    settings = {key: value for key, value in json.loads(line.settings).items() if key not in OF_A_HOSPITAL}
    return {
        "study": defined(line.study, {key: settings.pop(key) for key in OF_THE_STUDY if key in settings}),
        "score": defined(line.score, {key: settings.pop(key) for key in OF_THE_SCORE if key in settings}),
        "outcome": defined(line.outcome, settings),
        "alpha": str(line.alpha),
    }


def _by_site(lines: list[Line]) -> dict[str, list[Line]]:
    sites = defaultdict(list)
    for line in lines:
        sites[line.site_id].append(line)
    return sites


def _stays(lines: list[Line]) -> dict[int, Stays]:
    spans: dict[tuple[int, int], list[Span]] = defaultdict(list)
    for line in lines:
        if line.n and line.risk_from is not None and line.risk_to is not None:
            own = own_rank(line.n, line.alpha)
            span = Span(line.first_rank or own, line.last_rank or own, line.risk_from, line.risk_to)
            spans[int(line.among == "events"), line.n].append(span)
    return {label: Stays.from_spans(label, n, found) for (label, n), found in sorted(spans.items())}
