-- Mean selected gap by rule, and the gain of missingness over pooled in percentage points.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("intervals")) }}
with
    gaps as (
        select
            predictor
            {% for rule in ["pooled", "missingness", "risk_2", "risk_3", "label"] %}
                , max(case when rule = '{{ rule }}' then selected_gap end) as {{ rule }}
            {% endfor %}
        from {{ sitecover.built("sitecover__rule_summary") }}
        where alpha = 0.1 and odds_factor = 1
        group by predictor
    ),
    gains as (
        select predictor, -100 * difference as gain, -100 * upper as gain_lower, -100 * lower as gain_upper
        from {{ sitecover.built("sitecover__paired_intervals") }}
        where alpha = 0.1 and odds_factor = 1 and rule = 'missingness' and comparison = 'pooled patients'
    )
select *
from gaps
left join gains using (predictor)
order by predictor
