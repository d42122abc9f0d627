-- A row a predictor and population that has both outcomes: the logistic recalibration of its risks.
{{ config(enabled=sitecover.is_studying()) }}
{% set sums = {
    "n": "n", "n_events": "outcome * n", "total_risk": "total_risk", "total_x": "total_log_odds",
    "total_x_events": "outcome * total_log_odds", "total_x_squared": "total_squared_log_odds",
} %}
with
    bins as (
        select
            {{ sitecover.population() }}
            {% for name, term in sums.items() %}
                , {{ sitecover.total(sitecover.ratio(term, "n_repeats")) }} as {{ name }}
            {% endfor %}
        from
            (
                {{ sitecover.with_whole(
                    ref("int_sitecover__tested_counts"), "lowest, outcome, n_repeats, n, total_risk, total_log_odds, total_squared_log_odds"
                ) }}
            ) as populations
        group by {{ sitecover.population() }}, floor(8 * {{ sitecover.log_odds("lowest") }})
    )
select *
from ({{ sitecover.logistic_calibration("bins", sitecover.population()) }}) as fits
