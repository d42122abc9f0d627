"""How often verdicts, intervals and alarms err, by seeded simulation through the product's SQL.

`pytest -s` prints the figures in docs/.
"""

import numpy as np
import pandas as pd
import pytest
from harness import Project
from networks import network, sound_scores
from scipy.special import expit, logit
from scipy.stats import norm

from sitecover.library.bootstrap import paired_intervals

pytestmark = pytest.mark.validate

N_SITES, N_RUNS, N_STUDIES = 20, 300, 2000
MONTHS = pd.date_range("2025-01-01", periods=24, freq="MS").date
MORTALITY = 0.1
# What share of a month's outcomes is known by its end, and by the end of each next one. Deaths are known sooner.
KNOWN = {"deaths": [0.8, 0.98, 1, 1], "survivors": [0.55, 0.9, 0.98, 1]}


def studies(rng):
    """Sites at exactly the target, of 480 to 9,600 stays; and the same with one site of 5,000 at 88%."""
    for case in ("sound", "one short"):
        run, site = (axis.ravel() for axis in np.indices((N_STUDIES, N_SITES)))
        is_short = (case == "one short") & (site == 0)
        n, rate = np.where(is_short, 5000, 480 * (site + 1)), np.where(is_short, 0.88, 0.9)
        deaths = (n * MORTALITY).astype(int)
        hits_1, hits_0 = rng.binomial(deaths, rate), rng.binomial(n - deaths, rate)
        rates = {"coverage": (hits_0 + hits_1) / n, "coverage_0": hits_0 / (n - deaths), "coverage_1": hits_1 / deaths}
        yield pd.DataFrame(
            {"trial": case, "run": run, "alpha": 0.1, "site_id": site, "n": n, "n_events": deaths} | rates
        )


def network_cells(rng, n_sites, n_runs=400, n=300):
    """Cells under `pooled` and `missingness`, calibrated on each network's own sites, and the true differences: their
    means, under those thresholds, over fresh test sites."""
    n_assignments, n_tested = (4, 1) if n_sites == 4 else (10, n_sites // 5 + 1)

    def sites(size):
        """Each site's share of stays that lack the measurement, and the mean of its normal scores by state."""
        return rng.uniform(0.25, 0.75, size), rng.normal(0, 0.15, (*size, 1)) + rng.normal([0.2, -0.2], 0.1, (*size, 2))

    def gap(covered, counts):
        return np.abs(covered / counts - 0.9).max(axis=-1)

    cells, truths = [], []
    for run in range(n_runs):
        share, means = sites((n_sites,))
        state = (rng.random((n_sites, n)) < share[:, None]).astype(int)
        scores, order, truth = rng.normal(np.take_along_axis(means, state, 1)), np.arange(n_sites), []
        for assignment in range(n_assignments):
            tested = np.roll(order, assignment * n_tested)[:n_tested]
            used = rng.permutation(np.setdiff1d(order, tested))[: max(3, n_sites // 2)]
            parts = [scores[used].ravel()] * 2 + [scores[used][state[used] == g] for g in (0, 1)]
            thresholds = np.reshape([np.sort(part)[-(-9 * (len(part) + 1) // 10) - 1] for part in parts], (2, 2))
            for (r, g), threshold in np.ndenumerate(thresholds):
                for h in tested:
                    found = scores[h][state[h] == g]
                    cells.append(
                        (
                            run,
                            ["pooled", "missingness"][r],
                            assignment,
                            h,
                            g == 1,
                            len(found),
                            (found <= threshold).sum(),
                        )
                    )
            fresh_share, fresh_means = sites((100, n_tested))
            missing = rng.binomial(n, fresh_share)
            counts = np.stack([n - missing, missing], axis=-1)
            # Both rules meet the same stays.
            low, high = (norm.cdf(pick(thresholds, axis=0) - fresh_means) for pick in (np.min, np.max))
            fewer = rng.binomial(counts, low)
            more = fewer + rng.binomial(counts - fewer, (high - low) / (1 - low))
            pooled, split = (np.where(thresholds[r] == thresholds.min(axis=0), fewer, more) for r in (0, 1))
            within = gap(split, counts) - gap(pooled, counts)
            overall = gap(split.sum(axis=1), counts.sum(axis=1)) - gap(pooled.sum(axis=1), counts.sum(axis=1))
            truth.append((overall.mean(), within.mean()))
        truths += [
            (run, name, value)
            for name, value in zip(["pooled patients", "within sites"], np.mean(truth, axis=0), strict=True)
        ]
    columns = ["run", "rule", "assignment", "site_id", "is_missing", "n", "n_covered"]
    return (
        pd.DataFrame(cells, columns=columns).assign(trial=n_sites, alpha=0.1),
        pd.DataFrame(truths, columns=["run", "comparison", "truth"]).assign(trial=n_sites),
    )


def flagged(n, deaths, wave, n_study, drift):
    """A frozen flag's rows, its flags by month, and its catches as `deaths` become known.

    Even runs flag 8 in 100, and odd ones catch 90% of deaths. Scores are normal, 1.25 higher for deaths, and differ by
    site and season. After the study, those of the first site's survivors and deaths rise by the pair `drift`.
    """
    rng, is_rate = np.random.default_rng(4), np.arange(N_RUNS) % 2 == 0
    above = rng.normal(0, 0.2, (N_RUNS, N_SITES)) - np.where(is_rate, 1.67, -0.06)[:, None] + [[[0]], [[1.25]]]
    chance = norm.cdf(above[..., None] + (wave - 1) / 2 + np.outer(drift, np.arange(N_SITES) == 0)[:, None, :, None])
    n_caught = rng.binomial(np.diff(deaths, prepend=0), chance[1, ..., None]).cumsum(axis=-1)
    n_flagged = rng.binomial(n - deaths[..., -1], chance[0]) + n_caught[..., -1]

    run, site = (axis.ravel() for axis in np.indices((N_RUNS, N_SITES)))
    n_events = rng.binomial(n_study, MORTALITY, len(run))
    wrong, right = rng.binomial([n_study - n_events, n_events], norm.cdf(above).reshape(2, -1))
    sites = pd.DataFrame({"run": run, "n": n_study, "n_events": n_events, "wrong": wrong, "right": right})
    flags = pd.concat([sites.assign(site_id=site.astype(str)), sites.groupby("run", as_index=False).sum()])
    flags = flags.assign(
        part="flag", flag_rate=flags.eval("(wrong + right) / n"), sensitivity=flags.right / flags.n_events
    )
    targets = {"target": np.where(is_rate, "flag_rate", "sensitivity"), "target_value": np.where(is_rate, 0.08, 0.9)}
    return pd.concat([flags, pd.DataFrame({"run": range(N_RUNS), "part": "calibrator"} | targets)]), n_flagged, n_caught


def monitored(rng, trial, n, looks, n_calibration=None, season=0.0, fallen=None, excess=1.0, n_study=600, drift=(0, 0)):
    """Counts by site and month as they stand at the end of each month in `looks`, the study's counts, and its flag.

    A threshold for each outcome comes from `n_calibration` stays, or is exact. `fallen` is (sites, their coverage).
    The first site has `excess` times the deaths that its scores expect.
    """
    shape = (N_RUNS, N_SITES, max(looks))
    n = np.broadcast_to(np.reshape(n, (-1, 1)), shape)
    sizes = np.round(np.array([1 - MORTALITY, MORTALITY]) * (n_calibration or 1350))
    missed = np.floor(0.1 * (sizes + 1))
    miss = np.empty((2, *shape))
    miss[:] = rng.beta(missed, sizes + 1 - missed, (N_RUNS, 2)).T[:, :, None, None] if n_calibration else 0.1
    if fallen:
        miss[:, :, : fallen[0]] = 1 - fallen[1]
    wave = 1 + season * np.cos(2 * np.pi * np.arange(shape[2]) / 12)
    deaths = rng.binomial(n, MORTALITY * wave * np.where(np.arange(N_SITES) == 0, excess, 1)[:, None])
    lost = rng.binomial([n - deaths, deaths], miss * wave)
    groups = {"m0": lost[0], "c0": n - deaths - lost[0], "m1": lost[1], "c1": deaths - lost[1]}
    arrived = {
        name: rng.multinomial(count, np.diff([0, *KNOWN["deaths" if "1" in name else "survivors"]])).cumsum(axis=-1)
        for name, count in groups.items()
    }
    n_high, frames = rng.binomial(n, wave / 3), []
    flags, n_flagged, n_caught = flagged(n, arrived["m1"] + arrived["c1"], wave, n_study, drift)
    for look in looks:
        run, site, month = at = tuple(axis.ravel() for axis in np.indices((N_RUNS, N_SITES, look)))
        so_far = (*at, np.minimum(look - 1 - month, 3))
        known = {name: counts[so_far] for name, counts in arrived.items()}
        counts = {"n": n[at], "n_unscored": 0, "n_high": n_high[at], "n_labelled": sum(known.values())}
        counts |= {
            "n_events": known["m1"] + known["c1"],
            "n_misses": known["m0"] + known["m1"],
            "n_missed_events": known["m1"],
            "expected_events": MORTALITY * wave[month] * counts["n_labelled"],
            "n_flagged": n_flagged[at],
            "n_caught": n_caught[so_far],
        }
        frames.append(
            pd.DataFrame({"run": run, "look": look, "site_id": site.astype(str), "month": MONTHS[month]} | counts)
        )

    run, site = (axis.ravel() for axis in np.indices((N_RUNS, N_SITES)))
    study = pd.DataFrame(
        {"run": run, "site_id": site.astype(str), "n_study": n_study, "study_expected": MORTALITY * n_study}
    )
    study = study.assign(
        n_study_high=rng.binomial(n_study, 1 / 3, len(run)), n_study_events=rng.binomial(n_study, MORTALITY, len(run))
    )
    whole = study.groupby("run", as_index=False).sum(numeric_only=True)
    whole = whole.assign(site_id="", has_thirds=True, n_judged_events=sizes[1], n_judged_missed=missed[1] - 1)
    each_look = pd.DataFrame({"look": looks, "trial": trial})
    frozen = (table.merge(each_look, how="cross") for table in (pd.concat([study, whole]), flags))
    return pd.concat(frames).assign(trial=trial, alpha=0.1), *frozen


def missingness(rng, trial, n, n_measurements, n_months, season=0.0, moved=None):
    """Shares that wobble by two points a month, beside 600 study stays a site. If `moved`, one goes from 30% to that."""
    shape = (N_RUNS, N_SITES, n_measurements, n_months)
    run, site, measurement, month = (axis.ravel() for axis in np.indices(shape))
    usual = rng.uniform(0.1, 0.9, shape[:3])
    usual[:, 0, 0] = 0.3
    share = expit(logit(usual)[run, site, measurement] + season * np.cos(2 * np.pi * month / 12))
    share = np.where((site == 0) & (measurement == 0), moved or share, share) + rng.normal(0, 0.02, len(run))
    n = np.broadcast_to(n, N_SITES)[site]
    counts = {"n": n, "n_missing": rng.binomial(n, share.clip(0, 1)), "n_study": 600}
    counts["n_study_missing"] = rng.binomial(600, usual)[run, site, measurement]
    outside = np.random.default_rng(0).binomial(n - counts["n_missing"], 0.04)
    counts["n_outside"] = pd.Series(outside).where(measurement < 5)
    return pd.DataFrame({"run": run, "site_id": site, "measurement": measurement, "month": month} | counts).assign(
        trial=trial, is_measurement=True
    )


def volumes(rng, trial, n, n_months, season=0.0, stops_after=99):
    run, site, month = (axis.ravel() for axis in np.indices((N_RUNS, N_SITES, n_months)))
    n = rng.poisson(np.broadcast_to(n, N_SITES)[site] * (1 + season * np.cos(2 * np.pi * month / 12)))
    sent = pd.DataFrame({"run": run, "site_id": site.astype(str), "month": MONTHS[month], "n": n, "n_unscored": 0})
    return sent[(n > 0) & ((site > 0) | (month < stops_after))].assign(trial=trial, look=n_months)


SIZES = 20 * np.arange(1, N_SITES + 1) + 180
SOUND = {
    "1,350": {"n_calibration": 1350},
    "500": {"n_calibration": 500},
    "seasons": {"n_calibration": 1350, "season": 0.2},
}
FALLS = {
    "86% at 400": (400, 1, 0.86),
    "87% at 2,000": (2000, 1, 0.87),
    "87.5% at all": (100, 20, 0.875),
    "80% at 100": (100, 1, 0.8),
}
# The drift in a site's scores, the runs whose flag it harms, and the series that should say so.
FLAG_FAULTS = {
    "flags double": ((0.45, 0.45), 0, "flags 1"),
    "catches fall from 90% to 70%": ((0, -0.8), 1, "uncaught"),
}
# The shares that release 0.1.0 caught within 6 and 12 months.
RELEASED = dict(zip(FALLS, [(0.24, 0.92), (0.86, 0.997), (0.41, 0.95), (0.85, 1)], strict=True))
MODELS = {
    "verdicts": "{{ sitecover.verdicts(ref('studies'), 'trial, run, alpha', 'site_id') }}",
    "intervals": "{{ sitecover.rule_intervals(ref('cells'), 'trial, run, alpha') }}",
    **{
        f"named_{name}": f"select *, trial as name, 100 * run + {look} as version from {{{{ ref('{name}') }}}}"
        for name, look in {"counts": "look", "study": "look", "flags": "look", "volumes": "look", "missing": 0}.items()
    },
    "alarms": """{% set by = "name, version" %}
        select name as trial, version // 100 as run, look, kind, site_id, series
        from (
            select {{ by }}, version % 100 as look, 'coverage' as kind, site_id, '' as series from ({{ sitecover.coverage_alarms(ref("months"), by) }}) where has_alarm
            union select {{ by }}, version % 100, kind, site_id, series from ({{ sitecover.share_alarms(ref("shares"), by) }}) where has_alarm
            union select {{ by }}, version % 100, 'volume', site_id, '' from ({{ sitecover.volume_alarms(ref("named_volumes"), by) }}) where has_alarm
            union select {{ by }}, month + 1, kind, site_id::text, '' from {{ ref("input_tests") }} where has_alarm
        )""",
}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    rng = np.random.default_rng(2)
    cells, truths = zip(*(network_cells(rng, n_sites) for n_sites in (4, 12, 36)), strict=True)
    networks = [monitored(rng, trial, SIZES, [6, 12, 24], **options) for trial, options in SOUND.items()]
    networks += [monitored(rng, trial, n, [6, 12], fallen=fallen) for trial, (n, *fallen) in FALLS.items()]
    missing = [missingness(rng, "1,350", SIZES, 40, 24), missingness(rng, "seasons", SIZES, 40, 24, season=0.1)]
    missing.append(missingness(rng, "moved", 100, 40, 6, moved=0.45))
    networks += [monitored(rng, f"study of {n}", 400, [6, 9, 12], excess=1.3, n_study=n) for n in (600, 4800)]
    sent = [volumes(rng, "1,350", SIZES, 24), volumes(rng, "seasons", SIZES, 24, season=0.2)]
    sent += [volumes(rng, "small", np.arange(N_SITES) + 1, 24), volumes(rng, "stops", 40, 14, stops_after=12)]
    networks += [
        monitored(rng, f"{fault}, study of {n}", 400, [3, 6, 9, 12], n_study=n, drift=drift)
        for fault, (drift, *_) in FLAG_FAULTS.items()
        for n in (600, 4800)
    ]
    counts, study, flags = zip(*networks, strict=True)
    frames = {
        "studies": studies(rng),
        "cells": cells,
        "truths": truths,
        "counts": counts,
        "study": study,
        "flags": flags,
        "missing": missing,
        "volumes": sent,
    }
    built = Project(
        tmp_path_factory.mktemp("errors"),
        {"stays": "cells"},
        **{name: pd.concat(parts) for name, parts in frames.items()},
    )
    for name, sql in MODELS.items():
        built.model(name, '{{ config(materialized="table") }}' + sql)
    built.borrow("months", "int_sitecover__monitor_months", int_sitecover__monitor_counts="named_counts")
    built.borrow(
        "shares",
        "int_sitecover__monitor_shares",
        int_sitecover__monitor_months="months",
        int_sitecover__monitor_studies="named_study",
        int_sitecover__applied_rows="named_flags",
    )
    built.borrow("input_tests", "int_sitecover__input_tests", int_sitecover__monitor_inputs="named_missing")
    return built.build("--select", "package:sitecover_run")


def share_of_runs(built, words, query, n_runs=N_RUNS):
    share = len(built.query(f"select distinct run from {query}")) / n_runs
    print(f"{words}: {share:.3f}")
    return share


def test_few_studies_of_sites_at_target_have_any_under(simulated):
    query = "verdicts where trial = 'sound' and 'under' in (verdict, verdict_0, verdict_1)"
    assert 0 < share_of_runs(simulated, "any false under", query, N_STUDIES) <= 0.05


def test_a_large_site_at_88_percent_is_found(simulated):
    query = "verdicts where trial = 'one short' and site_id = 0 and verdict = 'under'"
    assert share_of_runs(simulated, "5,000 stays at 88% found", query, N_STUDIES) >= 0.9


@pytest.mark.parametrize("n_sites", [4, 12, 36])
def test_jackknife_intervals_cover(simulated, n_sites):
    found = simulated.query(f"from intervals join truths using (trial, run, comparison) where trial = {n_sites}")
    cells = simulated.query(f"select *, run::text as predictor, 1.0 as odds_factor from cells where trial = {n_sites}")
    papers = paired_intervals(cells, 500, 1, 0).to_pandas().assign(run=lambda table: table.predictor.astype(int))
    both = found.merge(papers, on=["run", "comparison"], suffixes=("", "_paper"))
    assert both.difference.tolist() == pytest.approx(both.difference_paper.tolist(), abs=1e-12)
    for comparison, part in both.groupby("comparison"):
        ours, bootstrap = (
            part.truth.between(part[f"lower{end}"], part[f"upper{end}"]).mean() for end in ("", "_paper")
        )
        print(f"{n_sites} sites, {comparison}: jackknife {ours:.3f}, bootstrap {bootstrap:.3f}")
        assert 0.92 <= ours <= 0.98
        assert bootstrap < 0.95 - 2 * np.sqrt(0.95 * 0.05 / len(part)), "The manual says that it is too narrow."


def test_few_sound_networks_raise_an_alarm_in_24_months(simulated):
    few = "alarms where trial = '500' or (trial = '1,350' and kind in ('missingness', 'input', 'volume'))"
    assert share_of_runs(simulated, "any alarm, 500 calibration stays", few) <= 0.15
    assert share_of_runs(simulated, "any alarm, with seasons", "alarms where trial = 'seasons'") < 0.15
    assert share_of_runs(simulated, "any alarm, 1,350 calibration stays", "alarms where trial = '1,350'") <= 0.05
    assert share_of_runs(simulated, "volume at sites of 1 to 20 a month", "alarms where trial = 'small'") <= 0.01


@pytest.mark.parametrize("trial", SOUND)
def test_a_sound_flag_keeps_within_its_part_of_the_false_alarms(simulated, trial):
    query = f"alarms where trial = '{trial}' and series in ('flags 1', 'flags -1', 'uncaught')"
    assert share_of_runs(simulated, f"flag alarms, {trial}", query) <= 0.05 * (0.05 + 0.1)


@pytest.mark.parametrize("fault", FLAG_FAULTS)
@pytest.mark.parametrize(("n_study", "least"), [(4800, 0.8), (600, 0.4)])
def test_a_flag_far_from_its_target_is_caught_within_12_months(simulated, fault, n_study, least):
    """A study of 600 stays has 60 deaths, which leave a site's sensitivity in doubt by 10 points."""
    trial, (_, parity, series) = f"{fault}, study of {n_study}", FLAG_FAULTS[fault]
    query = f"alarms where trial = '{trial}' and site_id = '0' and series = '{series}' and run % 2 = {parity}"
    share_of_runs(simulated, f"{trial}, within 6 months", f"{query} and look <= 6", N_RUNS // 2)
    assert share_of_runs(simulated, f"{trial}, within 12 months", query, N_RUNS // 2) >= least


def test_30_percent_more_deaths_than_expected_are_caught_within_12_months(simulated):
    query = "alarms where kind = 'calibration' and site_id = '0' and trial = 'study of {}'"
    assert share_of_runs(simulated, "30% more deaths, after a study of a year", query.format(4800)) >= 0.8
    assert share_of_runs(simulated, "30% more deaths, after a study of 600 a site", query.format(600)) >= 0.5


def test_a_site_that_stops_is_caught_in_the_second_month(simulated):
    assert share_of_runs(simulated, "stopped at 40 a month", "alarms where trial = 'stops' and site_id = '0'") == 1


@pytest.mark.parametrize("trial", FALLS)
def test_a_fall_in_coverage_is_caught_within_12_months(simulated, trial):
    query = f"alarms where trial = '{trial}' and kind = 'coverage' and site_id = '{'0' * (FALLS[trial][1] == 1)}'"
    early, late = RELEASED[trial]
    assert share_of_runs(simulated, f"{trial}, within 6 months", f"{query} and look <= 6") >= early - 0.05
    assert share_of_runs(simulated, f"{trial}, within 12 months", query) >= late - 0.05


def test_a_sustained_move_in_missingness_is_often_caught_at_a_small_site(simulated):
    assert (
        share_of_runs(
            simulated, "30% to 45% at 100 a month, within 6 months", "alarms where trial = 'moved' and site_id = '0'"
        )
        >= 0.36 - 0.05
    )


def test_local_thresholds_survive_a_jump_in_a_sites_scores(tmp_path):
    """Sites of 100 stays a month, at month 24, with outcomes two months late. Exact thresholds need 41% two-label sets."""
    rng, n_sites = np.random.default_rng(3), 1000

    def stays(*shape):
        log_odds = rng.normal(-2.75, 1.35, shape)
        return log_odds, rng.random(shape) < expit(log_odds)

    (x, y), month, (everyone, dies) = stays(n_sites, 2100), np.arange(2100) // 100, stays(400_000)
    exact = np.quantile(everyone[dies], 0.1), np.quantile(everyone[~dies], 0.9)
    assert np.mean((exact[0] < everyone) & (everyone < exact[1])) == pytest.approx(0.41, abs=0.01)
    jumps, site = np.stack([np.zeros(n_sites), rng.normal(0, 0.5, n_sites)]), np.repeat(np.arange(n_sites), 2100)
    known = {"site": site, "label": y.ravel().astype(int), "admitted_in": np.tile(month, n_sites), "alpha": 0.1}
    scores = [((x + jump[:, None] * (month >= 12)) * np.where(y, -1, 1)).ravel() for jump in jumps]
    frame = pd.concat(pd.DataFrame(known | {"trial": trial, "score": score}) for trial, score in enumerate(scores))
    built = Project(tmp_path, {"stays": "scores"}, scores=frame)
    built.model("local", """{{ sitecover.local_thresholds(ref("scores"), "trial, site, label") }}""")
    found = built.build("--select", "package:sitecover_run").query("from local order by trial, site, label")
    for words, jump, limits in zip(
        ("stable", "jump"), jumps, found.threshold.to_numpy().reshape(2, -1, 2), strict=True
    ):
        high, low = limits[:, 0] - jump, -limits[:, 1] - jump
        at_target = np.mean((low <= exact[0]) & (high >= exact[1]))
        both = np.mean(np.diff(np.searchsorted(np.sort(everyone), [low, high]), axis=0).clip(0)) / len(everyone)
        print(f"local thresholds, {words}: {at_target:.3f} at target, {both:.3f} two-label sets")
        assert at_target >= 0.85
        assert both <= 0.58


@pytest.mark.parametrize("test_from", [None, "2025-01-01"])
def test_how_often_the_decision_errs(tmp_path, test_from):
    """12 sites of 1,500 stays, with nine patient groups. A network's scores are drawn apart, so a build gives many runs."""
    variables = {
        "admitted_at": "admitted",
        "rules": ["new_site_label"],
        "groups": ["sex", "ethnicity", "age"],
        "flag_at": 0.2,
    }
    user, decisions = Project(tmp_path, variables), []
    for seed in range(4):
        stays, _, rng = network([1500] * 12, seed)
        stays = stays.assign(
            sex=rng.choice(2, len(stays)),
            ethnicity=rng.choice(4, len(stays), p=[0.6, 0.2, 0.15, 0.05]),
            age=rng.choice(3, len(stays)),
        )
        mortality = MORTALITY * np.array([0.7, 1, 1.3])[stays.age]
        stays["outcome"] = (rng.random(len(stays)) < mortality).astype(int)
        site = stays.site_id.str[1:].astype(int)
        faults = {
            "sound": (25, 1.25, lambda x: x),
            "biased": (5, 1.25, lambda x, stays=stays: x - 0.6 * (stays.ethnicity == 1)),
            "too_high": (5, 1.25, lambda x: x + 0.6),
            "sites_differ": (5, 1.25, lambda x, site=site, rng=rng: x + rng.normal(0, 0.5, 12)[site]),
            "no_benefit": (5, 0.45, lambda x: x),
            "noise": (5, 1.25, rng.permutation),
            "blind": (5, 1.25, lambda x, stays=stays, rng=rng: np.where(stays.ethnicity == 2, rng.permutation(x), x)),
        }
        scores = {
            f"{kind} {name}": expit(change(logit(risks)))
            for kind, (n, spread, change) in faults.items()
            for name, risks in sound_scores(stays.outcome, mortality, n, rng, spread).items()
        }
        user.put("stays", stays.assign(**scores))
        user.build("--select", "+sitecover__recommendation", risk_columns=list(scores), test_from=test_from)
        decisions.append(user.table("recommendation"))
    decisions = pd.concat(decisions, ignore_index=True)
    shares = pd.crosstab(decisions.predictor.str.split().str[0], decisions.decision, normalize="index")
    print("decisions", test_from, shares.round(2).to_dict("index"))
    assert shares.supported["sound"] >= 0.9
    assert shares.not_supported["sound"] <= 0.01
    assert shares.supported.drop("sound").max() <= 0.25
