-- A row a predictor, alpha and question, for the advised rule on the tested stays. `no` is a fault that was shown,
-- `yes` is a merit that was shown, and anything less is `unknown`.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, tally, row = "predictor, rule, alpha, odds_factor", sitecover.tally, sitecover.evidence_row %}
{% set advised = ref("int_sitecover__advised_rules") %}
{% set low, high = sitecover.calibration_limits() %}
with
    wholes as (
        select *
        from {{ advised }}
        inner join {{ ref("sitecover__performance") }} using (predictor)
        inner join
            (select predictor, is_weak from {{ ref("int_sitecover__predictor_totals") }}) as totals using (predictor)
        where population = 'all'
    ),
    outcomes as (
        select *, 1 - alpha - {{ sitecover.number_setting("margin") }} as least_allowed
        from {{ advised }}
        cross join {{ sitecover.numbers(0, 1, "outcome") }}
        left join {{ ref("int_sitecover__advised_coverage") }} using (predictor, alpha, outcome)
    ),
    results as (
        select
            {{ by }},
            'every_site' as question,
            site_id as name,
            'under' in (verdict, verdict_0, verdict_1) or coalesce(is_weak, false) as is_failing,
            is_within_margin_0 and is_within_margin_1 as is_shown,
            n_events_needed
        from {{ advised }}
        inner join
            (select predictor, site_id, is_weak from {{ ref("sitecover__site_performance") }}) as sites using (
                predictor
            )
        left join {{ ref("sitecover__coverage_by_site") }} using ({{ by }}, site_id)
        union all
        select
            {{ by }},
            'every_group' as question,
            concat_ws(': ', group_column, coalesce(group_value, 'not recorded')) as name,
            'under' in (verdict, verdict_0, verdict_1) as is_failing,
            is_within_margin_0 and is_within_margin_1 as is_shown,
            n_events_needed
        from {{ advised }}
        left join {{ ref("sitecover__coverage_by_group") }} using ({{ by }})
    ),
    places as (
        select
            {{ by }},
            question,
            count(coalesce(is_shown, nullif(is_failing, false))) as n,
            {{ tally(1, "is_failing") }} as n_failing,
            {{ tally(1, "is_shown and not is_failing") }} as n_shown,
            sum(n_events_needed) as n_needed,
            {{ sitecover.five_examples("case when is_failing then name end") }} as names
        from results
        group by {{ by }}, question
    ),
    scored as (
        select {{ by }}, coverage, n_events, n_unscored, coalesce(share_unscored, 0) as share_unscored
        from outcomes
        left join {{ ref("int_sitecover__unscored") }} using (predictor)
        where outcome = 1
    ),
    miscalibrated as (
        select
            predictor,
            count(*) as n_tested_sites,
            {{ tally(1, "is_miscalibrated") }} as n_failing,
            {{ sitecover.five_examples("case when is_miscalibrated then site_id end") }} as names
        from {{ ref("sitecover__site_performance") }}
        group by predictor
    ),
    sets as (
        select {{ by }}, share_both + share_empty as share_undecided
        from {{ advised }}
        left join {{ ref("sitecover__rule_summary") }} using ({{ by }})
    )

select
    {{ row(1, "'ranks'", is_no="is_weak", is_yes="not is_weak", estimate="auroc", lower="auroc_lower", upper="auroc_upper", threshold=0.6) }}
from wholes

union all
select
    {{ row(
        "3 - outcome", "case outcome when 1 then 'covers_events' else 'covers_non_events' end",
        is_no="is_under and coverage < least_allowed - 1e-12", is_yes="is_within_margin",
        estimate="coverage", lower=sitecover.wilson("coverage", "n", -1), upper=sitecover.wilson("coverage", "n", 1),
        threshold="least_allowed", n="n", n_needed=sitecover.stays_needed("coverage", "n"),
    ) }}
from outcomes

union all
select
    {{ row(
        "case question when 'every_site' then 4 else 5 end", "question", is_no="n_failing > 0", is_yes="n > 0 and n_shown = n",
        n="n", n_failing="n_failing", n_shown="n_shown", n_needed="n_needed", names="names",
    ) }}
from places

union all
select
    {{ row(
        6, "'scores_events'", is_no="share_unscored > 0.05", is_yes="true", estimate="share_unscored", threshold=0.05,
        n="n_events", n_failing="n_unscored", coverage_1_of_all="coverage * (1 - share_unscored)",
    ) }}
from scored

union all
select
    {{ row(
        7, "'percentages'",
        is_no="n_failing > 0 or greatest(observed_to_expected_lower, calibration_slope_lower) > " ~ high
            ~ " or least(observed_to_expected_upper, calibration_slope_upper) < " ~ low,
        is_yes="calibration_slope is not null and least(observed_to_expected_lower, calibration_slope_lower) >= " ~ low
            ~ " and greatest(observed_to_expected_upper, calibration_slope_upper) <= " ~ high,
        estimate="observed_to_expected", lower="observed_to_expected_lower", upper="observed_to_expected_upper",
        n="n_tested_sites", n_failing="n_failing", names="names",
    ) }}
from wholes
inner join miscalibrated using (predictor)

union all
select
    {{ row(8, "'answers'", is_no="share_undecided > 0.85", is_yes="share_undecided is not null", estimate="share_undecided", threshold=0.85) }}
from sets

union all
select
    {{ row(9, "'believable'", is_no="auroc > 0.97", is_yes="auroc is not null", estimate="auroc", lower="auroc_lower", upper="auroc_upper", threshold=0.97) }}
from wholes

union all
select
    {{ row(
        10, "'keeps_events'", is_no="share_lost > 0.05 and are_lost_different", is_yes="true", estimate="share_lost", threshold=0.05,
        n="n_all_events", n_failing="n_lost_events",
    ) }}
from {{ advised }}
inner join {{ ref("int_sitecover__unscored") }} using (predictor)
