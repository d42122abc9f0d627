{% macro logit(rate) %} {{ return("ln((" ~ rate ~ ") / (1 - (" ~ rate ~ ")))") }} {% endmacro %}

{% macro expit(value) %}
    {{ return("(1e0 / (1e0 + exp(- least(greatest(" ~ value ~ ", -30e0), 30e0))))") }}
{% endmacro %}

{# Logistic recalibration by Newton's method, for each value of `by` that has both outcomes. With x the log odds of the
   risk, the slope is b in logit P = a + b x, and the intercept is c in logit P = c + x. Either is null if it does not
   converge, as when the risk separates the outcomes. A fit that `is_penalised`, by 0.05 times the square of the slope per
   standard deviation, has a line even then: line_at_centre + line_slope * (x - centre).

   `bins` has a row a narrow bin of x: n, n_events, total_risk, total_x, total_x_events and total_x_squared. Two points,
   one standard deviation each side of its mean, stand for a bin's stays, so that no step reads a stay. Spark gives up on
   a query that takes it 100 passes to resolve, so the steps are shallow, and their literals need no cast. #}
{% macro logistic_calibration(bins, by, is_penalised=false) %}
    {% set total, n_steps = sitecover.total, 12 %}
    {% set p, q = sitecover.expit("a + b * z"), sitecover.expit("c + x") %}
    {% set determinant = "nullif(i_aa * i_bb - i_ab * i_ab, 0e0)" %}
    {% set move_a, move_b = "(i_bb * score_a - i_ab * score_b) / " ~ determinant, "(i_aa * score_b - i_ab * score_a) / " ~ determinant %}
    {% set move_c = "score_c / nullif(i_cc, 0e0)" %}
    with
        units as (
            select
                {{ by }},
                row_number() over (order by {{ by }}) as unit,
                {{ total("n_events") }} / {{ total("n") }} as rate,
                least(greatest({{ total("total_risk") }} / {{ total("n") }}, 1e-6), 1 - 1e-6) as mean_risk,
                {{ total("total_x") }} / {{ total("n") }} as centre,
                {{ total("total_x_squared") }} / {{ total("n") }} as mean_square
            from {{ bins }}
            group by {{ by }}
            having {{ total("n_events") }} > 0 and {{ total("n - n_events") }} > 0
        ),
        scaled as (
            select
                *,
                case when mean_square > centre * centre + 1e-10 then sqrt(mean_square - centre * centre) end as spread
            from units
        ),
        -- z is x standardised, so that one limit on a step suits every predictor.
        points as (
            select
                unit,
                n / 2 as weight,
                n_events / 2 as y,
                (total_x_events - n_events * centre) / spread / 2 as yz,
                x,
                (x - centre) / spread as z
            from
                (
                    select *, total_x / n + side * sqrt(greatest(total_x_squared / n - pow(total_x / n, 2), 0)) as x
                    from {{ bins }}
                    cross join (values (-1), (1)) as sides(side)
                ) as sided
            inner join scaled using ({{ by }})
        ),
        step_0 as (
            select
                unit,
                {{ sitecover.logit("rate") }} as a,
                {{ sitecover.double(0) }} as b,
                {{ sitecover.logit("rate") }} - {{ sitecover.logit("mean_risk") }} as c
            from units
        )
        {% for step in range(1, n_steps + 1) %}
            ,
            sums_{{ step }} as (
                select
                    points.unit,
                    a,
                    b,
                    c,
                    {{ total("y - weight * " ~ p) }} as score_a,
                    {{ total("yz - weight * z * " ~ p) }} {{ "- 0.1e0 * b" if is_penalised }} as score_b,
                    {{ total("y - weight * " ~ q) }} as score_c,
                    {{ total(p ~ " * (1e0 - " ~ p ~ ") * weight") }} as i_aa,
                    {{ total(p ~ " * (1e0 - " ~ p ~ ") * weight * z") }} as i_ab,
                    {{ total(p ~ " * (1e0 - " ~ p ~ ") * weight * z * z") }} {{ "+ 0.1e0" if is_penalised }} as i_bb,
                    {{ total(q ~ " * (1e0 - " ~ q ~ ") * weight") }} as i_cc
                from points
                inner join step_{{ step - 1 }} as fits on points.unit = fits.unit
                group by points.unit, a, b, c
            ),
            step_{{ step }} as (
                select
                    unit,
                    {% for name, move in {"a": move_a, "b": move_b}.items() %}
                        {{ name }}
                        + {{ move }} / greatest(1e0, abs({{ move_a }}) / 2e0, abs({{ move_b }}) / 2e0) as {{ name }},
                    {% endfor %}
                    c + {{ move_c }} / greatest(1e0, abs({{ move_c }}) / 2e0) as c
                    {% if loop.last %}
                        ,
                        abs({{ move_b }}) < 1e-4 as has_slope,
                        abs({{ move_c }}) < 1e-4 as has_intercept,
                        i_aa / {{ determinant }} as b_variance,
                        i_aa,
                        i_cc
                    {% endif %}
                from sums_{{ step }}
            )
        {% endfor %}
    select
        {{ by }},
        {% if is_penalised %} centre, a as line_at_centre, b / spread as line_slope, {% endif %}
        case when has_intercept then c end as intercept,
        case when has_intercept then 1 / sqrt(i_cc) end as intercept_error,
        case when has_slope then b / spread end as slope,
        case when has_slope then sqrt(abs(b_variance)) / spread end as slope_error,
        -- The variance of the number of events, given the recalibrated risks.
        case when has_slope then i_aa else i_cc end as event_variance
    from step_{{ n_steps }}
    inner join scaled using (unit)
{% endmacro %}
