-- A row an assignment, predictor, alpha and odds factor: what the masks add to a threshold learned from risk.
-- Differences compare learned_mask with learned_risk over the test stays, and are null unless both ran.
{{ config(enabled=sitecover.is_studying() and sitecover.has_python_rules()) }}
{% set by = "assignment, predictor, alpha, odds_factor" %}
with
    stays as (
        select
            {{ by }},
            max(chosen_lambda) as chosen_lambda,
            max(n_mask_splits) as n_mask_splits,
            {% for name, value in [["raw", "baseline"], ["calibrated", "baseline + nullif(threshold, " ~ sitecover.infinity() ~ ")"]] %}
                abs(
                    max(case when rule = 'learned_mask' then {{ value }} end)
                    - max(case when rule = 'learned_risk' then {{ value }} end)
                ) as {{ name }}_difference
                {{ "," if not loop.last }}
            {% endfor %}
        from {{ ref("int_sitecover__learned_cells") }}
        inner join {{ ref("int_sitecover__learned_thresholds") }} using ({{ sitecover.key() }}, cell)
        where role = 'test' and rule in ('learned_risk', 'learned_mask', 'learned_gated')
        group by {{ by }}, stay_id
    ),
    pairs as (
        select {{ by }}, share_sets_differ
        from {{ ref("sitecover__rule_pairs") }}
        where rule = 'learned_mask' and other_rule = 'learned_risk'
    )
select
    {{ by }},
    max(chosen_lambda) as chosen_lambda,
    max(n_mask_splits) as n_mask_splits,
    max(raw_difference) as max_raw_difference,
    max(calibrated_difference) as max_calibrated_difference,
    {{ sitecover.mean("calibrated_difference") }} as mean_calibrated_difference,
    max(share_sets_differ) as share_sets_differ
from stays
left join pairs using ({{ by }})
group by {{ by }}
