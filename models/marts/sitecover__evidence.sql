-- A row a predictor, alpha and question, for the advised rule on the tested stays. `no` is a fault that was shown,
-- `yes` is a merit that was shown, and anything less is `unknown`. The limits are in macros/decision/questions.sql.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, tally, limit = "predictor, rule, alpha, odds_factor", sitecover.tally, sitecover.limit_of %}
{% set advised = ref("int_sitecover__advised_rules") %}
with
    wholes as (
        select *
        from {{ advised }}
        inner join {{ ref("sitecover__performance") }} using (predictor)
        inner join
            (select predictor, is_weak from {{ ref("int_sitecover__predictor_totals") }}) as totals using (predictor)
        where population = 'all'
    ),
    ranks as (
        select
            predictor,
            alpha,
            'ranks' as question,
            case when is_weak then 'no' when not is_weak then 'yes' end as answer,
            auroc as estimate,
            auroc_lower as lower,
            auroc_upper as upper,
            {{ limit("ranks", "least") }} as threshold
        from wholes
    ),
    outcomes as (
        select *, 1 - alpha - {{ sitecover.number_setting("margin") }} as threshold
        from {{ advised }}
        cross join {{ sitecover.numbers(0, 1, "outcome") }}
        left join {{ ref("int_sitecover__advised_coverage") }} using (predictor, alpha, outcome)
    ),
    covers as (
        select
            *,
            case outcome when 1 then 'covers_events' else 'covers_non_events' end as question,
            case
                when is_under and coverage < threshold - 1e-12 then 'no' when is_within_margin then 'yes'
            end as answer,
            coverage as estimate,
            {{ sitecover.wilson("coverage", "n", -1) }} as lower,
            {{ sitecover.wilson("coverage", "n", 1) }} as upper,
            {{ sitecover.stays_needed("coverage", "n") }} as n_needed
        from outcomes
    ),
    patient_groups as (
        select
            predictor,
            place,
            {{ sitecover.group_title() }} as name,
            is_unfair,
            is_weak,
            is_miscalibrated,
            lower >= {{ limit("fair", "least") }}
            and upper <= {{ limit("fair", "most") }}
            and not is_miscalibrated as is_fair
        from {{ ref("sitecover__fairness") }}
        where measure = 'observed_to_expected'
    ),
    -- A sicker group's survivors score higher under a correct score too. That is a fault only if its percentages are
    -- wrong.
    places as (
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
            name,
            verdict_1 = 'under'
            or ('under' in (verdict, verdict_0) and is_miscalibrated)
            or coalesce(is_weak, false) as is_failing,
            is_within_margin_0 and is_within_margin_1 as is_shown,
            n_events_needed
        from {{ advised }}
        left join {{ ref("sitecover__coverage_by_group") }} using ({{ by }})
        left join patient_groups using (predictor, place)
    ),
    every_place as (
        select
            predictor,
            alpha,
            question,
            case when bool_or(is_failing) then 'no' when bool_and(is_shown) then 'yes' end as answer,
            count(coalesce(is_shown, nullif(is_failing, false))) as n,
            {{ tally(1, "is_failing") }} as n_failing,
            {{ tally(1, "is_shown and not is_failing") }} as n_shown,
            sum(n_events_needed) as n_needed,
            {{ sitecover.five_examples("case when is_failing then name end") }} as names
        from places
        group by predictor, alpha, question
    ),
    scores_events as (
        select
            predictor,
            alpha,
            'scores_events' as question,
            case when share_unscored > {{ limit("scores_events", "most") }} then 'no' else 'yes' end as answer,
            coalesce(share_unscored, 0) as estimate,
            {{ limit("scores_events", "most") }} as threshold,
            n_events as n,
            n_unscored as n_failing,
            coverage * (1 - coalesce(share_unscored, 0)) as coverage_1_of_all
        from outcomes
        left join {{ ref("int_sitecover__unscored") }} using (predictor)
        where outcome = 1
    ),
    wrong_places as (
        select
            predictor,
            count(*) as n_places,
            {{ tally(1, "is_miscalibrated") }} as n_failing,
            {{ sitecover.five_examples("case when is_miscalibrated then name end") }} as names
        from
            (
                select predictor, site_id as name, is_miscalibrated
                from {{ ref("sitecover__site_performance") }}
                union all
                select predictor, name, is_miscalibrated
                from patient_groups
            ) as sites_and_groups
        group by predictor
    ),
    percentages as (
        select
            predictor,
            alpha,
            'percentages' as question,
            case
                when not {{ sitecover.claims_percentages() }}
                then null
                when
                    n_failing > 0
                    or is_too_wide
                    or greatest(observed_to_expected_lower, calibration_slope_lower)
                    > {{ limit("percentages", "most") }}
                    or least(observed_to_expected_upper, calibration_slope_upper) < {{ limit("percentages", "least") }}
                then 'no'
                when
                    calibration_slope is not null
                    and least(observed_to_expected_lower, calibration_slope_lower)
                    >= {{ limit("percentages", "least") }}
                    and greatest(observed_to_expected_upper, calibration_slope_upper)
                    <= {{ limit("percentages", "most") }}
                then 'yes'
            end as answer,
            observed_to_expected as estimate,
            observed_to_expected_lower as lower,
            observed_to_expected_upper as upper,
            n_places as n,
            n_failing,
            names
        from wholes
        inner join wrong_places using (predictor)
        left join
            (select predictor, is_too_wide from {{ ref("sitecover__site_differences") }} where is_too_wide) as differing
            using (predictor)
    ),
    -- The cut-offs that would be frozen can leave more in the middle than those that each patient was tested under.
    middles as (
        select
            predictor,
            alpha,
            share_both + share_empty as estimate,
            greatest(share_both + share_empty, share_as_frozen) as upper
        from {{ advised }}
        left join {{ ref("sitecover__rule_summary") }} using ({{ by }})
        left join
            (
                select predictor, alpha, {{ sitecover.ratio("n - n_low - n_high", "n") }} as share_as_frozen
                from {{ ref("sitecover__cutoffs") }}
                where n is not null
            ) as frozen using (predictor, alpha)
    ),
    answers as (
        select
            predictor,
            alpha,
            'answers' as question,
            case when upper > {{ limit("answers", "most") }} then 'no' when upper is not null then 'yes' end as answer,
            estimate,
            upper,
            {{ limit("answers", "most") }} as threshold
        from middles
    ),
    believable as (
        select
            predictor,
            alpha,
            'believable' as question,
            case
                when auroc > {{ limit("believable", "most") }} then 'no' when auroc is not null then 'yes'
            end as answer,
            auroc as estimate,
            auroc_lower as lower,
            auroc_upper as upper,
            {{ limit("believable", "most") }} as threshold
        from wholes
    ),
    keeps_events as (
        select
            predictor,
            alpha,
            'keeps_events' as question,
            case
                when share_lost > {{ limit("keeps_events", "most") }} and are_lost_different then 'no' else 'yes'
            end as answer,
            share_lost as estimate,
            {{ limit("keeps_events", "most") }} as threshold,
            n_all_events as n,
            n_lost_events as n_failing
        from {{ advised }}
        inner join {{ ref("int_sitecover__unscored") }} using (predictor)
    ),
    enough_events as (
        select
            predictor,
            alpha,
            'enough_events' as question,
            case
                when least(n_events, n - n_events) < {{ limit("enough_events", "least") }} then 'no' else 'yes'
            end as answer,
            {{ limit("enough_events", "least") }} as threshold,
            least(n_events, n - n_events) as n
        from wholes
    ),
    gains as (
        select
            *,
            least(gain_over_none, gain_over_all) as gain,
            least(gain_over_none_lower, gain_over_all_lower) as gain_lower,
            least(gain_over_none_upper, gain_over_all_upper) < {{ limit("useful", "least") }} as is_useless
        from {{ advised }}
        left join {{ ref("sitecover__decision_curve") }} using (predictor)
    ),
    -- `lower` and `upper` are the least and the greatest threshold at which both gains are shown to be positive.
    useful as (
        select
            predictor,
            alpha,
            'useful' as question,
            case
                when bool_or(is_named and is_useless)
                then 'no'
                when min(case when is_named then gain_lower end) >= {{ limit("useful", "least") }}
                then 'yes'
            end as answer,
            min(case when is_named then gain end) as estimate,
            min(case when gain_lower > 0 then threshold end) as lower,
            max(case when gain_lower > 0 then threshold end) as upper,
            {{ limit("useful", "least") }} as threshold,
            {{ tally(1, "is_named") }} as n,
            {{ tally(1, "is_named and is_useless") }} as n_failing
        from gains
        group by predictor, alpha
    ),
    fair as (
        select
            predictor,
            alpha,
            'fair' as question,
            case when bool_or(is_unfair) then 'no' when bool_and(coalesce(is_fair, false)) then 'yes' end as answer,
            count(place) as n,
            {{ tally(1, "is_unfair") }} as n_failing,
            {{ tally(1, "is_fair") }} as n_shown,
            {{ sitecover.five_examples("case when is_unfair then name end") }} as names
        from {{ advised }}
        left join patient_groups using (predictor)
        group by predictor, alpha
    ),
    evidence as (
        {{ sitecover.evidence_rows({
            "ranks": "estimate, lower, upper, threshold",
            "covers": "estimate, lower, upper, threshold, n, n_needed",
            "every_place": "n, n_failing, n_shown, n_needed, names",
            "scores_events": "estimate, threshold, n, n_failing, coverage_1_of_all",
            "percentages": "estimate, lower, upper, n, n_failing, names",
            "answers": "estimate, upper, threshold",
            "believable": "estimate, lower, upper, threshold",
            "keeps_events": "estimate, threshold, n, n_failing",
            "enough_events": "threshold, n",
            "useful": "estimate, lower, upper, threshold, n, n_failing",
            "fair": "n, n_failing, n_shown, names",
        }) }}
    )
select
    predictor,
    alpha,
    rule,
    case
        question {% for name in sitecover.questions() %} when '{{ name }}' then {{ loop.index }} {% endfor %}
    end as place,
    question,
    answer,
    estimate,
    lower,
    upper,
    threshold,
    coverage_1_of_all,
    n,
    n_failing,
    n_shown,
    case when answer = 'unknown' then n_needed end as n_needed,
    nullif(names, '') as names
from evidence
inner join {{ advised }} using (predictor, alpha)
