-- A row a supplied probability: the events that it could be tested on, and how many of them it gives no score.
{{ config(enabled=sitecover.is_studying()) }}
with
    events as (
        select *
        from {{ ref("int_sitecover__exclusions") }}
        where
            outcome = 1 and site_id is not null and is_later = {{ sitecover.setting("test_from") is not none }}
            {% for reason in sitecover.source_defaults().get("exclusions", []) %}
                and exclusion is distinct from '{{ reason }}'
            {% endfor %}
    ),
    counts as (
        select '' as predictor, 0 as n_events, 0 as n_unscored
        where false
        {% for name in sitecover.setting("risk_columns") %}
            union all
            select
                {{ sitecover.literal(name) }} as predictor,
                {{ sitecover.tally("n") }} as n_events,
                {{ sitecover.tally("n", "lacks_risk_" ~ loop.index) }} as n_unscored
            from events
        {% endfor %}
    )
select predictor, n_events, n_unscored, {{ sitecover.ratio("n_unscored", "n_events") }} as share_unscored
from counts
