-- A row a predictor and alpha: the rule to deploy. Counts of sites choose it. The test stays only say how it did, since
-- a rule that won a race on them would look better than it is.
{{ config(enabled=sitecover.is_studying()) }}
{% set delta, local_delta = sitecover.setting("new_site_delta"), sitecover.number_setting("local_delta") %}
{% set n_needed, percent, say = sitecover.least_sample(delta / 2), sitecover.percent, sitecover.say %}
{% set is_later = sitecover.setting("test_from") is not none %}
with
    untrained as ({{ sitecover.untrained_sites() }}),
    other_sites as (
        select coalesce(n_sites, 0) - case when untrained.n is null then 0 else 1 end as n_sites
        from {{ ref("sitecover__site_roles") }}
        cross join {{ sitecover.numbers(0, 1, "outcome") }}
        left join untrained using (assignment, site_id, outcome)
        left join
            (select assignment, outcome, count(*) as n_sites from untrained group by assignment, outcome) as sizes
            using (assignment, outcome)
        where role = 'test'
    ),
    choice as (
        select
            min(n_sites) as n_sites,
            case when min(n_sites) >= {{ n_needed }} then 'new_site_label' else 'label' end as rule
        from other_sites
    ),
    -- Both rules give the same sets at every odds factor.
    results as (
        select *
        from {{ ref("sitecover__rule_summary") }}
        where
            odds_factor
            = {{ sitecover.double(sitecover.setting("odds_factors") | min if 1 not in sitecover.setting("odds_factors") else 1) }}
    ),
    cohort as (select {{ sitecover.ratio("sum(n_events)", "sum(n)") }} as mortality from {{ ref("sitecover__sites") }}),
    evidence as (
        select
            predictor,
            alpha,
            rule,
            n_sites,
            mortality,
            patient_coverage_0 as coverage_0,
            patient_coverage_1 as coverage_1,
            share_both,
            share_both_label,
            share_sites_at_target_both,
            -- A site's own threshold needs this many deaths to exist. It is tighter than new_site_label's once
            -- its margin over the target, z standard errors, is smaller. label promises a site nothing: no wait.
            cast(
                ceil(
                    greatest(
                        ln({{ local_delta }}) / ln(1 - alpha) - 1e-9,
                        case
                            when rule = 'new_site_label' and patient_coverage_1 > 1 - alpha + 1e-6
                            then
                                pow({{ sitecover.normal_quantile("least(" ~ local_delta ~ ", 0.5)") }}, 2)
                                * alpha
                                * (1 - alpha)
                                / pow(patient_coverage_1 - (1 - alpha), 2)
                            else 0
                        end
                    )
                ) as bigint
            ) as local_events_needed
        from (select distinct predictor, alpha from results) as targets
        cross join choice
        cross join cohort
        left join results using (predictor, alpha, rule)
        left join
            (select predictor, alpha, share_both as share_both_label from results where rule = 'label') as cheaper
            using (predictor, alpha)
    ),
    sized as (
        select *, cast(ceil(local_events_needed / nullif(mortality, 0)) as bigint) as local_stays_needed from evidence
    ),
    weak as (
        select subject, n_affected > 0 as is_weak
        from {{ ref("int_sitecover__predictor_findings") }}
        where check_name = 'weak_predictor'
    ),
    sentences as (
        select
            *,
            case
                when is_weak
                then
                    'Do not deploy this predictor as it is: it ranks patients little or no better than chance, which no rule can mend. Once it is mended: '
                else ''
            end || case
                rule
                when 'new_site_label'
                then
                    'Deploy new_site_label: with '
                    || n_sites
                    || ' other sites or more to learn from, a new hospital like them reaches '
                    || {{ percent("1 - alpha") }}
                    || {{ say(" among both survivors and deaths with a probability of at least ") }}
                    || {{ percent(1 - delta) }}
                    || '.'
                else
                    'Nothing can be promised for a new hospital: that takes {{ n_needed }} other sites that have both outcomes'
                    || '{{ " and did not train the predictor" if not is_later }}, and this study has as few as '
                    || n_sites
                    || '. Deploy label, which covers '
                    || {{ say("survivors and deaths on average over patients like these, monitor every site, and switch on ") }}
                    || 'sitecover_local_recalibration.'
            end
            || '{{ " No rule can promise that later patients are like earlier ones." if is_later }}' as basis,
            case
                when share_both is null
                then 'Add it to sitecover_rules to see how it does.'
                else
                    'Of its sets, '
                    || {{ percent("share_both") }}
                    || ' hold both labels'
                    || coalesce(
                        case
                            when rule <> 'label'
                            then ', against ' || {{ percent("share_both_label") }} || ' under the cheaper label'
                        end,
                        ''
                    )
                    || '.'
            end as cost,
            '{{ "On the later stays" if is_later else "At held-out sites" }} it covered '
            || {{ percent("coverage_1") }}
            || {{ say(" of deaths and ") }}
            || {{ percent("coverage_0") }}
            || {{ say(" of survivors") }}
            || coalesce(
                ', and '
                || {{ percent("share_sites_at_target_both") }}
                || ' of the sites with both outcomes reached the target on both',
                ''
            )
            || '.' as held_out,
            'A site is better served by its own thresholds from about '
            || local_events_needed
            || {{ say(" deaths, or ") }}
            || local_stays_needed
            || ' stays.' as own_thresholds
        from sized
        left join weak on subject = 'predictor ' || predictor
    )
select
    predictor,
    alpha,
    rule,
    concat_ws(' ', basis, cost, held_out, own_thresholds) as reason,
    basis,
    cast(n_sites as bigint) as n_sites,
    {{ n_needed }} as n_sites_needed,
    coverage_0,
    coverage_1,
    share_both,
    share_both_label,
    share_sites_at_target_both,
    local_events_needed,
    local_stays_needed
from sentences
