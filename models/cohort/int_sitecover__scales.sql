-- A row a score in points: the logistic line that turns it into a risk, fitted on all stays but the later ones. The
-- slope always has the scale's direction and is never 0, so the risks rank exactly as the points do, however bad those
-- are.
{{ config(enabled=sitecover.has_points()) }}
{% do sitecover.stop_on_errors(ref("int_sitecover__input_findings")) %}
{% set test_from, total = sitecover.setting("test_from"), sitecover.total %}
{% set points = sitecover.predictor_scales().values() | selectattr("is_fitted") | list %}
with
    scores as (
        {% for scale in points %}
            select
                {{ sitecover.literal(scale.predictor) }} as predictor,
                {{ 1 if scale.slope > 0 else -1 }} as direction,
                score_{{ sitecover.setting("risk_columns").index(scale.predictor) + 1 }} as score,
                count(*) as n,
                sum(outcome) as n_events
            from {{ ref("stg_sitecover__stays") }}
            where
                outcome
                is not null {{ "and cast(admitted_at as date) < cast('" ~ test_from ~ "' as date)" if test_from }}
            group by 3 {{ "union all" if not loop.last }}
        {% endfor %}
    ),
    ranges as (
        select
            predictor,
            direction,
            count(score) as n_values,
            coalesce(min(score), 0) as lowest,
            coalesce(nullif(max(score) - min(score), 0), 1) as width
        from scores
        group by predictor, direction
    ),
    -- x runs from 0 to 1, so that no sum overflows.
    bins as (
        select
            predictor,
            {{ sitecover.to_double("sum(n)") }} as n,
            {{ sitecover.to_double("sum(n_events)") }} as n_events,
            {{ sitecover.to_double("sum(n_events)") }} as total_risk,
            {{ total("n * x") }} as total_x,
            {{ total("n_events * x") }} as total_x_events,
            {{ total("n * x * x") }} as total_x_squared
        from
            (
                select *, (score - lowest) / width as x from scores inner join ranges using (predictor, direction)
            ) as scaled
        where score is not null
        group by predictor, floor(4096 * x)
    ),
    fits as ({{ sitecover.logistic_calibration("bins", "predictor", is_penalised=true) }}),
    slopes as (
        select *, direction * greatest(abs(line_slope), 0.01e0) / width as per_point
        from ranges
        left join fits using (predictor)
    )
select
    predictor,
    coalesce(line_at_centre - per_point * (lowest + width * centre), - per_point * lowest) as intercept,
    per_point as slope,
    n_values
from slopes
