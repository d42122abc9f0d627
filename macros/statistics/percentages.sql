{# How many standard errors n_events over `expected` lies outside the limits for percentages; 0 if it is inside. #}
{% macro ratio_distance(expected) %}
    greatest(
        0,
        {{ sitecover.poisson_deviate("n_events", sitecover.limit_of("percentages", "most") ~ " * " ~ expected) }},
        - {{ sitecover.poisson_deviate("n_events + 1", sitecover.limit_of("percentages", "least") ~ " * " ~ expected) }}
    )
{% endmacro %}

{# How many standard errors a calibration slope lies outside those limits, in rows with n and n_events. It takes ten of
   each outcome. #}
{% macro slope_distance(slope, error) %}
    case
        when least(n_events, n - n_events) >= 10
        then
            greatest(
                {{ slope }} - {{ sitecover.limit_of("percentages", "most") }},
                {{ sitecover.limit_of("percentages", "least") }} - {{ slope }}
            )
            / nullif({{ error }}, 0)
    end
{% endmacro %}

{# Whether risks are right. `bins` has the `by` columns, n, n_events and their risk p. This gives each `by` its calibration
   `slope`, as one Newton step from 1, and `z`: how far that, or observed over expected, lies outside the limits. #}
{% macro calibration_distances(bins, by) %}
    {% set total = sitecover.total %}
    with
        moments as (
            select
                {{ by }},
                {{ total("n") }} as n,
                {{ total("n_events") }} as n_events,
                {{ total("n * p") }} as expected_events,
                {{ total("(n_events - n * p) * z") }} as u_z,
                nullif({{ total("n * p * (1 - p)") }}, 0) as i,
                {{ total("n * p * (1 - p) * z") }} as i_z,
                {{ total("n * p * (1 - p) * z * z") }} as i_zz
            from (select {{ by }}, n, n_events, p, {{ sitecover.log_odds("p") }} as z from {{ bins }}) as risks
            group by {{ by }}
        ),
        informed as (
            select *, case when i_zz - i_z * i_z / i > 1e-9 then i_zz - i_z * i_z / i end as information from moments
        ),
        slopes as (select *, 1 + (u_z - (n_events - expected_events) * i_z / i) / information as slope from informed)
    select
        {{ by }},
        slope,
        greatest(
            {{ sitecover.ratio_distance("expected_events") }},
            {{ sitecover.slope_distance("slope", "1 / sqrt(information)") }}
        ) as z
    from slopes
{% endmacro %}
