{% macro logit(rate) %} {{ return("ln((" ~ rate ~ ") / (1 - (" ~ rate ~ ")))") }} {% endmacro %}

{% macro expit(value) %} {{ return("(1 / (1 + exp(- least(greatest(" ~ value ~ ", -30), 30))))") }} {% endmacro %}

{# Logistic recalibration by Newton's method, for each value of `by` that has both outcomes. With x the log odds of the
   risk, the slope is b in logit P = a + b x, and the intercept is c in logit P = c + x. Either is null if it does not
   converge, as when the risk separates the outcomes.

   `bins` has a row a narrow bin of x: n, n_events, total_risk, total_x, total_x_events and total_x_squared. Two points,
   one standard deviation each side of its mean, stand for a bin's stays, so that no step reads a stay. #}
{% macro logistic_calibration(bins, by) %}
    {% set total, n_steps = sitecover.total, 12 %}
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
                    unit,
                    max(a) as a,
                    max(b) as b,
                    max(c) as c,
                    {{ total("y - weight * p") }} as score_a,
                    {{ total("yz - weight * p * z") }} as score_b,
                    {{ total("y - weight * q") }} as score_c,
                    {{ total("weight * p * (1 - p)") }} as i_aa,
                    {{ total("weight * p * (1 - p) * z") }} as i_ab,
                    {{ total("weight * p * (1 - p) * z * z") }} as i_bb,
                    {{ total("weight * q * (1 - q)") }} as i_cc
                from
                    (
                        select *, {{ sitecover.expit("a + b * z") }} as p, {{ sitecover.expit("c + x") }} as q
                        from points
                        inner join step_{{ step - 1 }} using (unit)
                    ) as fitted
                group by unit
            ),
            moves_{{ step }} as (
                select
                    *,
                    (i_bb * score_a - i_ab * score_b) / nullif(i_aa * i_bb - i_ab * i_ab, 0) as move_a,
                    (i_aa * score_b - i_ab * score_a) / nullif(i_aa * i_bb - i_ab * i_ab, 0) as move_b,
                    score_c / nullif(i_cc, 0) as move_c
                from sums_{{ step }}
            )
            {% if not loop.last %}
                ,
                step_{{ step }} as (
                    select
                        unit,
                        a + move_a / greatest(1, abs(move_a) / 2, abs(move_b) / 2) as a,
                        b + move_b / greatest(1, abs(move_a) / 2, abs(move_b) / 2) as b,
                        c + move_c / greatest(1, abs(move_c) / 2) as c
                    from moves_{{ step }}
                )
            {% endif %}
        {% endfor %}
    select
        {{ by }},
        case when abs(move_c) < 1e-4 then c + move_c end as intercept,
        case when abs(move_c) < 1e-4 then 1 / sqrt(i_cc) end as intercept_error,
        case when abs(move_b) < 1e-4 then (b + move_b) / spread end as slope,
        case when abs(move_b) < 1e-4 then sqrt(abs(i_aa / (i_aa * i_bb - i_ab * i_ab))) / spread end as slope_error,
        -- The variance of the number of events, given the recalibrated risks.
        case when abs(move_b) < 1e-4 then i_aa else i_cc end as event_variance
    from moves_{{ n_steps }}
    inner join scaled using (unit)
{% endmacro %}
