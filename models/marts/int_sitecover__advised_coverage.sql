-- A row a predictor, alpha and outcome: the advised rule's coverage over all tested patients. Empty if it was not
-- built.
{{ config(enabled=sitecover.is_studying()) }}
{% set by = "predictor, rule, alpha, odds_factor" %}
with
    networks as (
        select
            {{ by }},
            {{ sitecover.tally("n") }} as n,
            {{ sitecover.tally("n_events") }} as n_events,
            max(patient_coverage) as coverage,
            max(patient_coverage_0) as coverage_0,
            max(patient_coverage_1) as coverage_1
        from {{ ref("int_sitecover__advised_rules") }}
        inner join
            (select {{ by }}, n, n_events from {{ ref("sitecover__coverage_by_site") }}) as sites using ({{ by }})
        inner join {{ ref("sitecover__rule_summary") }} using ({{ by }})
        group by {{ by }}
    ),
    judged as ({{ sitecover.verdicts("networks", "predictor, alpha", "rule") }})
{% for outcome, n in {1: "n_events", 0: "n - n_events"}.items() %}
    select
        predictor,
        alpha,
        {{ outcome }} as outcome,
        {{ n }} as n,
        coverage_{{ outcome }} as coverage,
        verdict_{{ outcome }} = 'under' as is_under,
        is_within_margin_{{ outcome }} as is_within_margin
    from networks
    inner join judged using (predictor, alpha, rule)
    {% if not loop.last %}
        union all
    {% endif %}
{% endfor %}
