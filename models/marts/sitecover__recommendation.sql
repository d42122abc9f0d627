-- A row a predictor and alpha: the decision that follows from sitecover__evidence, the advised rule, and its cost.
{{ config(enabled=sitecover.is_studying()) }}
{% set local_delta = sitecover.number_setting("local_delta") %}
{% set codes, decisions, effects = sitecover.decisions() | list, [], [] %}
{% for code, action in sitecover.decisions().items() %}
    {% do decisions.append([loop.index0, sitecover.literal(code), sitecover.literal(action)]) %}
{% endfor %}
{% for name, question in sitecover.questions().items() %}
    {% for answer in ["no", "unknown"] if question["if_" ~ answer] %}
        {% do effects.append([sitecover.literal(name), sitecover.literal(answer), codes.index(question["if_" ~ answer])]) %}
    {% endfor %}
{% endfor %}
with
    -- The decision is the worst that any answer leads to.
    decisions as (
        select predictor, alpha, coalesce(max(gravity), 0) as gravity
        from {{ ref("sitecover__evidence") }}
        left join {{ sitecover.rows(effects, ["question", "answer", "gravity"], "effects") }} using (question, answer)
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
    replace(action, '{rule}', rule) as reason,
    replace(action, '{rule}', rule) as basis,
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
inner join {{ sitecover.rows(decisions, ["gravity", "decision", "action"], "actions") }} using (gravity)
