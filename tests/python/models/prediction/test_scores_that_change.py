"""Scores that change between the earlier stays and the later ones, so that mending them goes wrong."""

import re

import numpy as np
import pandas as pd
import pytest
from harness import Project
from networks import network
from scipy.optimize import brentq
from scipy.special import expit
from scipy.stats import binom

from sitecover.cli import main
from sitecover.report import marts
from sitecover.report.alarms import Alarm, State
from sitecover.report.rounding import HIDDEN
from sitecover.report.story import Story
from sitecover.report.text import brief
from sitecover.report.words import one_line
from sitecover.warehouses.database import Place

WARD = {"name": "ward", "version": 1}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    stays, truth, rng = network([6000] * 5, 5)
    is_later = stays.admitted >= "2025"
    level = brentq(lambda level: expit(level + 0.6 * truth).mean() - expit(truth).mean(), -5, 5)
    stays = stays.assign(
        age=np.where(truth + rng.normal(0, 1.5, len(truth)) > -2, "old", "young"),
        negative=truth.round(),
        bent=np.exp(1.3 * (truth.clip(-6, 1).round(1) + 3)).round(3),
        risen=(2 * truth + 14 + 2 * is_later).round(),
        flatter=expit(np.where(is_later, level + 0.6 * truth, truth) + 0.8),
        repaired=expit(truth - 0.4 * ~is_later),
    )
    # In intensive care the true risks are much alike. Among the old, `blurred` is mostly noise.
    stays.insert(5, "unit", np.where(abs(truth + 1) < 0.4, "icu", "ward"))
    is_old, shuffled = stays.age == "old", pd.Series(truth).groupby(stays.age).transform(rng.permutation)
    stays["blurred"] = (2 * np.where(is_old & (rng.random(len(truth)) < 0.6), shuffled, truth) + 14).round()
    new = stays[is_later].assign(stay_id="n" + stays.stay_id)
    new.loc[new.site_id == "h01", "repaired"] = new.repaired.clip(upper=0.3)
    new["age"] = new.age.mask((new.outcome == 1) & (new.repaired < 0.06) & (new.index % 2 == 0), "missed")
    variables = {
        "risk_columns": list(stays.columns[6:]),
        "risk_scales": dict.fromkeys(["negative", "bent", "risen", "blurred"], "points"),
        "freeze": WARD | {"predictor": "repaired", "rule": "label", "flag": {"flag_rate": 0.01}},
    }
    # The new stays have lost one group's column, and have another's numbers as text. A third empties in the end.
    new["unit"] = new.unit.mask(new.admitted >= new.admitted.max().strftime("%Y-%m"))
    stays, new = stays.assign(sex=stays.index % 2, weight=60 + stays.index % 20), new.assign(weight="70 kg")
    variables["groups"] = ["age", "unit", "sex", {"weight": [70]}]
    variables |= {"admitted_at": "admitted", "test_from": "2025-01-01", "rules": ["label"]}
    variables |= {"mend": True, "simulated": True, "apply": WARD, "new_stays": "new"}
    return Project(tmp_path_factory.mktemp("changing"), variables, stays=stays, new=new).build()


def test_mended_risks_that_are_right_only_on_average_are_not_advised(built):
    whole = built.query("from sitecover__mending where site_id is null").set_index("predictor")
    assert whole.observed_to_expected_mended["flatter"] == pytest.approx(1, abs=0.1)
    assert set(whole.index[whole.is_helped & whole.is_still_wrong]) == {"flatter", "risen"}
    warned = built.query("from sitecover__findings where code = 'still_wrong' and status = 'fail'")
    assert set(warned.subject) == {"predictor flatter", "predictor risen", "predictor blurred"}
    said = {one.predictor: one_line(brief.one_in_full(one)) for one in brief.decisions(marts.read(Place(built.folder)))}
    assert "Show people its tiers, and no percentage" in said["flatter"]
    assert "still wrong, so show none." in said["risen"]


def test_a_mending_that_does_not_help_is_frozen_as_no_change(built):
    assert not built.query("from sitecover__mending where predictor = 'repaired' and site_id is null").is_helped[0]
    sets = built.table("applied_sets")
    pd.testing.assert_series_equal(sets.mended_risk, sets.risk, check_names=False, atol=1e-6)


def test_a_rare_flag_that_stops_raises_an_alarm(built):
    assert set(built.query("from sitecover__alarms where is_live and sign = 'few flags'").site_id) == {"h01"}


def test_points_that_no_line_fits_are_not_called_unfair(built):
    found = built.query("from sitecover__fairness where predictor = 'bent' and measure = 'observed_to_expected'")
    assert not found.is_miscalibrated.any()
    found = found[found.group_column == "age"]
    assert ((found.lower < 1) & (found.upper > 1) & ~found.is_unfair).tolist() == [True, True]


def test_a_group_whose_risks_are_alike_is_not_blamed_for_its_auroc(built):
    where = "where predictor = 'repaired' and group_value = 'icu'"
    assert built.query(f"from sitecover__performance {where}").auroc.item() < 0.6
    assert not built.query(f"from sitecover__fairness {where} and measure = 'observed_to_expected'").is_weak.item()


def test_points_that_say_less_in_one_group_get_no_percentage_there(built):
    (decision,) = (one for one in brief.decisions(marts.read(Place(built.folder))) if one.predictor == "blurred")
    assert re.search(r"Show none for [^.]*age: old", one_line(brief.one_in_full(decision)))


def test_the_monitor_warns_of_each_group_whose_deaths_are_in_the_low_tier(built, capsys):
    deaths = built.query("from sitecover__applied_sets inner join new using (stay_id) where new.outcome = 1")
    deaths = deaths.fillna({"unit": "not recorded"})
    covered = pd.concat({name: deaths.groupby(name).is_covered.agg(["sum", "size"]) for name in ("age", "unit")})
    short = covered.index[binom.cdf(covered["sum"], covered["size"], 0.85) < 0.025 / len(covered)].map(": ".join)
    found = built.query("from sitecover__monitor_findings where code = 'short_groups'").iloc[0]
    assert "age: missed" in short and [found.n_affected, found.n_checked] == [len(short), 6]
    assert all(name in found.detail for name in short) and "sitecover_short_groups" in built.run.having("warn")
    main(["alarms", str(built.folder)])
    assert f"Do not take low risk as safe for them. ({found.detail})" in capsys.readouterr().out


def test_the_monitor_names_the_groups_that_it_cannot_see(built, capsys):
    main(["alarms", str(built.folder)])
    assert re.search(r"patient groups: 3 of 4 columns are absent.* \(sex, unit, weight\)", capsys.readouterr().out)
    assert set(built.table("monitor_flags").group_column.dropna()) == {"age", "unit"}


def test_an_alarm_quotes_no_figure_from_before_it():
    place = {"name": "ward", "version": 1, "site_id": "C"}
    periods = [
        place | {"first_month": month, "last_month": month, "has_pending": False, "observed_to_expected": ratio}
        for month, ratio in {"2026-06": 1.1, "2026-07": HIDDEN}.items()
    ]
    alarm = Alarm(**place, kind="outcome", sign="few deaths", message="", since="2026-07", month="2026-07")
    stories = (Story({"monitor_performance": periods}, State("", "", "", live, 0), {}) for live in ([], [alarm]))
    assert [story.latest(place, "observed_to_expected") for story in stories] == [periods[0], None]


def test_the_report_gives_a_default_flag_of_points_in_points(built):
    assert main(["report", str(built.folder)]) == 0
    page = (built.folder / "report.html").read_text()
    points = built.query("from sitecover__decision_curve where predictor = 'risen' and threshold = 0.2").score.item()
    cards = re.findall(r'data-predictor="risen"[^>]*data-place="age: old".*?a flag at (.*?) marked', page, re.DOTALL)
    assert cards == [f"{round(points, 3)} points"]


def test_points_that_a_shared_file_cannot_hold_are_refused(built, tmp_path, capsys):
    assert main(["share", str(built.folder), "--study", "s", "--out", str(tmp_path / "share.csv")]) == 1
    assert "negative has many points outside 0 to 990" in capsys.readouterr().err
