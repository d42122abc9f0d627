models:
  - name: sitecover__calibration_curve
    description: >-
      A row a predictor, tested site (or null, for all) and band of predicted risk that has stays. Counts are means
      over the assignments that test the site.
    config: &mart {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - &predictor
        name: predictor
        data_type: string
        description: lr, xgboost, mlp, or the name of a column of supplied probabilities.
      - {name: site_id, data_type: string, description: The site. Null over all sites.}
      - {name: risk_band, data_type: int, description: "From 1, with cuts at 2, 5, 10, 20, 40 and 70%."}
      - {name: n, data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}", description: Stays.}
      - {name: n_events, data_type: *double, description: Stays that ended in the event.}
      - {name: mean_risk, data_type: *double, description: The mean predicted probability.}
      - {name: mortality, data_type: *double, description: n_events / n.}

  - name: sitecover__predictions
    config: {docs: {show: true}}
    description: A row an assignment, predictor and stay outside training.
    columns:
      - &assignment
        name: assignment
        data_type: int
        description: The number of one division of the sites or patients into roles.
      - *predictor
      - {name: stay_id, data_type: string, description: The stay.}
      - &site_id {name: site_id, data_type: string, description: The hospital or unit.}
      - {name: role, data_type: string, description: "train, select, calibrate or test."}
      - {name: risk, data_type: *double, description: The predicted probability of the event.}
      - {name: outcome, data_type: int, description: "1 for the event (death), 0 for its absence."}

  - name: sitecover__predictor_metrics
    description: A row an assignment and predictor, measured on the test stays.
    config: *mart
    columns:
      - *assignment
      - *predictor
      - {name: n, data_type: bigint, description: Test stays.}
      - &auroc {name: auroc, data_type: *double, description: The area under the ROC curve. Null without both outcomes.}
      - &brier {name: brier, data_type: *double, description: The mean squared error of the probability.}
      - name: is_converged
        data_type: boolean
        description: Whether the fit met its stopping rule. Null for a supplied probability.
      - {name: n_iterations, data_type: bigint, description: "Solver iterations, trees or epochs."}

  - name: sitecover__site_performance
    description: >-
      A row a predictor and tested site: the main measures of sitecover__performance, and what they show to be wrong there.
    config: *mart
    columns:
      - *predictor
      - *site_id
      - &n {name: n, data_type: bigint, description: "Patients tested, each counted once."}
      - &n_events {name: n_events, data_type: bigint, description: Stays that ended in the event.}
      - &expected {name: expected_events, data_type: *double, description: The sum of their predicted probabilities.}
      - &observed_to_expected {name: observed_to_expected, data_type: *double, description: n_events / expected_events.}
      - *auroc
      - *brier
      - name: is_weak
        data_type: boolean
        description: Whether its AUROC is under 0.6, and by more than chance under the usual. Null with under five of an outcome.
      - name: is_miscalibrated
        data_type: boolean
        description: Whether observed over expected, or the slope, is shown to be outside 0.8 to 1.25, after Holm's correction.

  - name: sitecover__risk_distribution
    description: A row a predictor and narrow band of risk that has tested stays. Each patient counts once.
    config: *mart
    columns:
      - *predictor
      - {name: risk_from, data_type: *double, description: "The band's lowest risk. Risks are taken as a millionth or more from 0 and 1."}
      - {name: risk_to, data_type: *double, description: "The next band's, a quarter of a unit of log odds higher."}
      - {name: n, data_type: *double, description: Patients.}
      - {name: n_events, data_type: *double, description: Those of them who had the event.}

  - name: sitecover__performance
    description: >-
      A row a predictor and population: all tested stays, a site or a patient group. Each patient counts once, and AUROC
      compares only risks from the same fit. Intervals are at 95%, and hold the fits fixed.
    config: *mart
    columns:
      - *predictor
      - &population {name: population, data_type: string, description: "all, site or group."}
      - &population_site {name: site_id, data_type: string, description: "The site, in a site's row."}
      - &group_column {name: group_column, data_type: string, description: "The column of sitecover_groups, in a group's row."}
      - &group_value {name: group_value, data_type: string, description: Its level. Null where it is not recorded.}
      - *n
      - *n_events
      - *expected
      - *observed_to_expected
      - {name: observed_to_expected_lower, data_type: *double, description: "The lower end of Byar's Poisson interval."}
      - {name: observed_to_expected_upper, data_type: *double, description: Its upper end.}
      - *auroc
      - {name: auroc_lower, data_type: *double, description: "The lower end, from Newcombe's variance. Null at an AUROC of 0 or 1."}
      - {name: auroc_upper, data_type: *double, description: The upper end.}
      - *brier
      - {name: baseline_brier, data_type: *double, description: The Brier score of giving everyone the population's event rate.}
      - name: calibration_intercept
        data_type: *double
        description: What must be added to the log odds for the risks to be right on average. Above 0, they are too low.
      - {name: calibration_intercept_lower, data_type: *double, description: The lower end of its Wald interval.}
      - {name: calibration_intercept_upper, data_type: *double, description: The upper end.}
      - name: calibration_slope
        data_type: *double
        description: >-
          The slope of a logistic regression of the outcome on the log odds. Under 1, the risks are too extreme. Null if
          they are constant, or separate the outcomes.
      - {name: calibration_slope_lower, data_type: *double, description: The lower end of its Wald interval.}
      - {name: calibration_slope_upper, data_type: *double, description: The upper end.}
      - {name: n_certain, data_type: bigint, description: "Risks of exactly 0 or 1. The regressions clip them, which can pull the slope far down."}

  - name: sitecover__site_differences
    description: A row a predictor and measure that two sites or more can estimate. How much do sites differ beyond chance?
    config: *mart
    columns:
      - *predictor
      - {name: measure, data_type: string, description: "auroc, observed_to_expected or calibration_slope."}
      - name: n_sites
        data_type: bigint
        description: Sites compared. They need five of each outcome for AUROC, ten for the slope, and one expected event for the ratio.
      - {name: common_value, data_type: *double, description: "Their mean, weighted by precision."}
      - {name: between_site_sd, data_type: *double, description: "The standard deviation of the sites' true values, with chance taken out."}
      - {name: i_squared, data_type: *double, description: The share of the variation between sites that is not chance.}
      - {name: q, data_type: *double, description: "Cochran's Q, on n_sites - 1 degrees of freedom."}
      - {name: is_beyond_chance, data_type: boolean, description: Whether Q is significant at 5%. False does not show that sites are alike.}
      - {name: new_site_lower, data_type: *double, description: "The lower end of the range that holds four new sites in five. It needs three sites."}
      - {name: new_site_upper, data_type: *double, description: "The upper end."}
      - {name: is_too_wide, data_type: boolean, description: "For observed_to_expected: whether sites differ beyond chance, and that range leaves 0.67 to 1.5."}

  - name: sitecover__flag_metrics
    description: >-
      A row a predictor, threshold of sitecover_flag_at, and population. A stay is flagged when its risk is at or above
      the threshold. Each patient counts once, so a count of flags is a mean over the fits that test them.
    config: *mart
    columns:
      - *predictor
      - {name: flag_at, data_type: *double, description: The threshold.}
      - *population
      - *population_site
      - *group_column
      - *group_value
      - *n
      - *n_events
      - {name: n_flagged, data_type: *double, description: Patients flagged.}
      - {name: n_flagged_events, data_type: *double, description: Those of them who had the event.}
      - {name: flag_rate, data_type: *double, description: The share of patients flagged.}
      - {name: sensitivity, data_type: *double, description: The share of events flagged. Null with none.}
      - {name: specificity, data_type: *double, description: The share of the others not flagged.}
      - {name: ppv, data_type: *double, description: The share of flagged patients who had the event. Null with none flagged.}
      - name: net_benefit
        data_type: *double
        description: "Events flagged, less false flags at flag_at / (1 - flag_at) each, per patient. Flagging nobody gives 0."
      - {name: net_benefit_flagging_all, data_type: *double, description: The same if everyone were flagged.}
      - {name: flag_from, data_type: *double, description: "flag_at as a risk."}

  - name: int_sitecover__predictor_findings
    description: A row a check on a predictor's ranking or scale, over all tested sites or by site.
    data_tests:
      - sitecover.no_findings: {name: sitecover_weak_predictor, arguments: {check: weak_predictor}, config: {severity: warn}}
      - sitecover.no_findings: {name: sitecover_mending, arguments: {check: mending}, config: {severity: warn, enabled: "{{ var('sitecover_mend', false) | as_bool }}"}}
      - sitecover.no_findings: {name: sitecover_risk_scale, arguments: {check: risk_scale}, config: {severity: warn}}

  - name: sitecover__risk_table
    description: >-
      A row a predictor and value of its score, or narrow bin if it has over 100 values or is no score in points: the tested
      stays and their events.
    config: *mart
    columns:
      - *predictor
      - {name: score, data_type: *double, description: "The value in the score's own units, or the lowest in the bin."}
      - {name: score_to, data_type: *double, description: "The highest in the bin."}
      - {name: n, data_type: *double, description: "Tested patients."}
      - {name: n_events, data_type: *double, description: "Those who had the event."}
      - {name: mortality, data_type: *double, description: "n_events / n."}
      - {name: risk, data_type: *double, description: "The mean predicted risk. For points it is from the line that orders them, which can be far from mortality. Do not show it to people."}

  - name: sitecover__mending
    description: >-
      A row a mended score and site, or null for all sites. The figures are from stays that did not shape the mending: the
      later stays, or else each fold under the fit from the other nine.
    config: *mart
    columns:
      - *predictor
      - {name: site_id, data_type: string, description: "The site. Null over all sites."}
      - {name: method, data_type: string, description: "The network's map: logistic, or venn_abers where a line does not fit."}
      - {name: n_sites, data_type: bigint, description: "The sites that shaped the map."}
      - {name: between_site_sd, data_type: *double, description: "The standard deviation of the sites' true shifts."}
      - {name: shift, data_type: *double, description: "What is added to the mapped log odds here. A new site gets 0."}
      - {name: shift_lower, data_type: *double, description: "The lower end of its 95% interval. Over all sites, of the range that holds four new sites in five."}
      - {name: shift_upper, data_type: *double, description: "The upper end."}
      - {name: n, data_type: bigint, description: "Stays that it was judged on."}
      - {name: n_events, data_type: bigint, description: "Those that ended in the event."}
      - {name: expected_events, data_type: *double, description: "The sum of their risks as given. Null for points."}
      - {name: expected_events_mended, data_type: *double, description: "The sum of their mended risks."}
      - {name: observed_to_expected, data_type: *double, description: "As given. Null for points."}
      - {name: observed_to_expected_mended, data_type: *double, description: "Mended."}
      - {name: log_loss, data_type: *double, description: "The mean log loss as given; lower is better. Null for points."}
      - {name: log_loss_mended, data_type: *double, description: "Mended."}
      - {name: is_helped, data_type: boolean, description: "Whether mending lowered the log loss. True for points, which had no percentages."}
      - {name: is_still_wrong, data_type: boolean, description: "Whether mended observed over expected, or the slope, is shown to be outside the limits for percentages."}

  - name: sitecover__flag_cutoffs
    description: >-
      A row a predictor, flag target, scope and site, or null for all sites: the cut-off, and what it did on stays that did
      not set it, unless is_recounted.
    config: *mart
    columns:
      - *predictor
      - {name: target, data_type: string, description: "flag_rate, sensitivity, or flag_at for a cut-off that was named."}
      - {name: target_value, data_type: *double, description: "The share to flag or to catch, or the named cut-off."}
      - {name: scope, data_type: string, description: "network: one cut-off for all. site: each site's own. new_site: one that is safe at most sites like these."}
      - {name: site_id, data_type: string, description: "The site. The row of all sites has the cut-off for a site that is none of the study's."}
      - {name: set_by, data_type: string, description: "The scope that gave this cut-off. A site with too few stays takes that of new_site, or else the network's."}
      - {name: flag_from, data_type: *double, description: "A stay is flagged at this risk or above. Null if no cut-off flags few enough."}
      - {name: flag_score, data_type: *double, description: "The same in the score's own units. Where lower is worse, a stay is flagged at this score or below."}
      - {name: n, data_type: bigint, description: "Stays that it was judged on."}
      - {name: n_events, data_type: bigint, description: "Those that ended in the event."}
      - {name: n_flagged, data_type: bigint, description: "Those that were flagged."}
      - {name: n_caught, data_type: bigint, description: "Flagged stays that ended in the event."}
      - {name: flag_rate, data_type: *double, description: "n_flagged / n."}
      - {name: flag_rate_lower, data_type: *double, description: "The lower end of its 95% Wilson interval."}
      - {name: flag_rate_upper, data_type: *double, description: "The upper end."}
      - {name: sensitivity, data_type: *double, description: "n_caught / n_events."}
      - {name: sensitivity_lower, data_type: *double, description: "The lower end of its 95% Wilson interval."}
      - {name: sensitivity_upper, data_type: *double, description: "The upper end."}
      - {name: ppv, data_type: *double, description: "The share of flagged stays that ended in the event."}
      - {name: ppv_lower, data_type: *double, description: "The lower end of its 95% Wilson interval."}
      - {name: ppv_upper, data_type: *double, description: "The upper end."}
      - {name: n_tied, data_type: bigint, description: "Judged stays whose risk is exactly this cut-off: at its site, or at all sites if they share it."}
      - name: is_recounted
        data_type: boolean
        description: >-
          True where ties make the cut-off jump between folds, so that held-out counts would fit no one cut-off. The counts
          are then of this one, on stays that helped to set it.

  - name: sitecover__decision_curve
    description: >-
      A row a predictor and threshold of risk, over the tested stays: what flagging at it gains. Intervals are a 95%
      jackknife over sites, or from the counts under five sites.
    config: *mart
    columns:
      - *predictor
      - {name: threshold, data_type: *double, description: "A stay is flagged at this risk or above."}
      - {name: score, data_type: *double, description: "The same in the score's own units."}
      - {name: is_named, data_type: boolean, description: "Whether the user named it in sitecover_flag_at."}
      - {name: net_benefit_flagging_all, data_type: *double, description: "The net benefit of flagging everyone. That of flagging nobody is 0."}
      - {name: net_benefit, data_type: *double, description: "Right flags a patient, less threshold / (1 - threshold) for each wrong one."}
      - {name: net_benefit_lower, data_type: *double, description: "The lower end of its interval."}
      - {name: net_benefit_upper, data_type: *double, description: "The upper end."}
      - {name: gain_over_none, data_type: *double, description: "What it gains over flagging nobody, as a share of what a perfect model would."}
      - {name: gain_over_none_lower, data_type: *double, description: "The lower end of its interval."}
      - {name: gain_over_none_upper, data_type: *double, description: "The upper end."}
      - {name: gain_over_all, data_type: *double, description: "The same, over flagging everyone."}
      - {name: gain_over_all_lower, data_type: *double, description: "The lower end of its interval."}
      - {name: gain_over_all_upper, data_type: *double, description: "The upper end."}

  - name: sitecover__fairness
    description: >-
      A row a predictor, patient group and measure: the group against the other patients of the same sites. The flag is the
      frozen one, or else the first that is named, or else the one that flags 10 in 100.
    config: *mart
    columns:
      - *predictor
      - {name: place, data_type: int, description: "The order of the groups."}
      - {name: group_column, data_type: string, description: "The column of sitecover_groups."}
      - {name: group_value, data_type: string, description: "Its level. Null where it is not recorded."}
      - {name: measure, data_type: string, description: "observed_to_expected, sensitivity, flag_rate or ppv."}
      - {name: n_sites, data_type: bigint, description: "Sites that have both the group and the rest."}
      - {name: ratio, data_type: *double, description: "The measure in the group, over that in the rest."}
      - {name: lower, data_type: *double, description: "The lower end of its 95% interval: a jackknife over sites, or from the counts under five sites."}
      - {name: upper, data_type: *double, description: "The upper end."}
      - {name: is_unfair, data_type: boolean, description: "For observed_to_expected: whether it is shown to differ from the rest's, by more than the limit."}
      - {name: is_miscalibrated, data_type: boolean, description: "For observed_to_expected: whether the group's own, or its slope, is shown to be outside the limits for percentages. Points are held to everyone's rate at the same points."}
      - {name: n_counted, data_type: *double, description: "The patients that the measure counts, such as deaths caught: in the group or in the rest, whichever has fewer."}
      - {name: n_uncounted, data_type: *double, description: "The same of those that it could count and does not, such as deaths not caught. Null for observed_to_expected."}
      - {name: is_weak, data_type: boolean, description: "For observed_to_expected: whether the group is miscalibrated, with a slope under 0.8 and an AUROC under 0.6."}
