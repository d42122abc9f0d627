-- A row a predictor and alpha: the decision that follows from sitecover__evidence, the advised rule, and its cost.
{{ config(enabled=sitecover.is_studying()) }}
{% set local_delta = sitecover.number_setting("local_delta") %}
{% set is_coverage = "question in ('covers_events', 'covers_non_events')" %}
with
    decisions as (
        select
            predictor,
            alpha,
            case
                when bool_or(answer = 'no' and (question = 'ranks' or {{ is_coverage }}))
                then 'not_supported'
                when bool_or(answer = 'unknown' and (question = 'ranks' or {{ is_coverage }}))
                then 'not_enough_evidence'
                when bool_or(answer = 'no')
                then 'supported_with_limits'
                else 'supported'
            end as decision
        from {{ ref("sitecover__evidence") }}
        group by predictor, alpha
    ),
    label_costs as (
        select predictor, alpha, odds_factor, share_both as share_both_label
        from {{ ref("sitecover__rule_summary") }}
        where rule = 'label'
    ),
    cohort as (select {{ sitecover.ratio("sum(n_events)", "sum(n)") }} as mortality from {{ ref("sitecover__sites") }}),
    advice as (
        select
            *,
            -- A site's own threshold needs this many deaths to exist. It is tighter than new_site_label's once
            -- its margin over the target, z standard errors, is smaller. Other rules promise a site nothing: no wait.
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
            ) as local_events_needed
        from {{ ref("int_sitecover__advised_rules") }}
        inner join decisions using (predictor, alpha)
        left join {{ ref("sitecover__rule_summary") }} using (predictor, rule, alpha, odds_factor)
        left join label_costs using (predictor, alpha, odds_factor)
        cross join cohort
    )
select
    predictor,
    alpha,
    rule,
    replace(reason, '<rule>', rule) as reason,
    replace(reason, '<rule>', rule) as basis,
    n_sites,
    n_sites_needed,
    patient_coverage_0 as coverage_0,
    patient_coverage_1 as coverage_1,
    share_both,
    share_both_label,
    share_sites_at_target_both,
    cast(local_events_needed as bigint) as local_events_needed,
    cast(ceil(local_events_needed / nullif(mortality, 0)) as bigint) as local_stays_needed,
    decision
from advice
inner join
    (
        values
            ('supported', 'Deploy <rule>, and monitor it.'),
            ('supported_with_limits', 'Use <rule> only within the limits in sitecover__evidence.'),
            ('not_enough_evidence', 'There is not enough evidence to decide: see sitecover__evidence.'),
            ('not_supported', 'Do not deploy this predictor as it is: see sitecover__evidence.')
    ) as reasons(decision, reason) using (decision)
