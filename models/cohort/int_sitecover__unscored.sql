-- A row a predictor: the events that it gives no score, what that costs the other predictors, and the events that are
-- lost to it for want of a site, an admission time or another predictor's score.
{{ config(enabled=sitecover.is_studying()) }}
{% set tally, risks, fitted = sitecover.tally, sitecover.setting("risk_columns"), sitecover.setting("predictors") %}
with
    stays as (
        select
            *,
            outcome * n as n_events,
            {{ (fitted | length) + risks | length }}
            {% for _ in risks %} - cast(lacks_risk_{{ loop.index }} as int) {% endfor %} as n_scores
        from {{ ref("int_sitecover__exclusions") }}
        where
            outcome is not null
            {% for reason in sitecover.source_defaults().get("exclusions", []) %}
                and exclusion is distinct from '{{ reason }}'
            {% endfor %}
    ),
    counts as (
        {% for name in risks + fitted %}
            {% set is_unscored = "lacks_risk_" ~ loop.index if name in risks else "false" %}
            {% set is_cost = is_unscored ~ " and n_scores > 0 and exclusion = 'no supplied probability'" %}
            {% set is_lost = "not " ~ is_unscored ~ " and exclusion in ('no site', 'no supplied probability', 'no admission time')" %}
            select
                {{ sitecover.literal(name) }} as predictor,
                {{ tally("n_events", "is_testable") }} as n_events,
                {{ tally("n_events", "is_testable and " ~ is_unscored) }} as n_unscored,
                {% for part, condition in {"all": "true", "kept": "exclusion is null", "cost": is_cost, "lost": is_lost}.items() %}
                    {{ tally("n", condition) }} as n_{{ part }},
                    {{ tally("n_events", condition) }} as n_{{ part }}_events {{ "," if not loop.last }}
                {% endfor %}
            from stays {{ "union all" if not loop.last }}
        {% endfor %}
    )
select
    *,
    {{ sitecover.ratio("n_unscored", "n_events") }} as share_unscored,
    {{ sitecover.ratio("n_lost_events", "n_all_events") }} as share_lost,
    {{ sitecover.rates_differ("n_lost_events", "n_lost", "n_kept_events", "n_kept", "0.01e0") }} as are_lost_different
from counts
