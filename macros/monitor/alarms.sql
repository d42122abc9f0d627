{# Monitoring alarms. Each kind takes half of sitecover_false_alarm_rate, spread over its series and 24 months.
   `by` names the columns of one monitored network. #}
{% macro alarm_level(n_series) %}
    {{ return("(" ~ sitecover.number_setting("false_alarm_rate") ~ " / 2 / 24 / " ~ n_series ~ ")") }}
{% endmacro %}

{# A CUSUM of the log likelihood ratio between a miss rate of alpha and twice that. `months` has site_id, month, alpha, n and
   n_misses. By Ville's inequality, the sum from any one month on passes -ln(level) with probability at most level,
   however often it is looked at. A pending outcome counts as covered, so the early arrival of deaths raises no alarm. #}
{% macro coverage_alarms(months, by) %}
    {% set by = by | join(", ") %}
    {% set fallen = "least(2 * alpha, (1 + alpha) / 2)" %}
    {% set so_far = "over (partition by " ~ by ~ ", site_id order by month)" %}
    with
        sums as (
            select
                *,
                {{ sitecover.total("n_misses * ln(" ~ fallen ~ " / alpha) + (n - n_misses) * ln((1 - " ~ fallen ~ ") / (1 - alpha))", so_far) }}
                as log_ratio
            from {{ months }}
        ),
        sites as (select {{ by }}, count(distinct site_id) as n_sites from sums group by {{ by }}),
        cusums as (
            select
                sums.*,
                log_ratio - least(0, min(log_ratio) {{ so_far }}) as evidence,
                - ln({{ sitecover.alarm_level("n_sites") }}) as alarm_at
            from sums
            inner join sites using ({{ by }})
        )
    select *, evidence >= alarm_at as has_alarm
    from cusums
{% endmacro %}

{# A two-sided likelihood-ratio test of each month against its site's reference: the study's stays there, or else the site's
   first three months. `months` has site_id, measurement, month, n, n_missing, n_study and n_study_missing. #}
{% macro missingness_alarms(months, by) %}
    {% set by = by | join(", ") %}
    {% set series = "partition by " ~ by ~ ", site_id, measurement order by month" %}
    {% set earlier = "over (" ~ series ~ " rows between unbounded preceding and 1 preceding)" %}
    with
        numbered as (select *, row_number() over ({{ series }}) <= 3 as is_early from {{ months }}),
        referenced as (
            select
                *,
                cast(coalesce(n_study, sum(if(is_early, n, 0)) {{ earlier }}, 0) as bigint) as n_reference,
                coalesce(n_study_missing, sum(if(is_early, n_missing, 0)) {{ earlier }}, 0) as n_reference_missing
            from numbered
        ),
        shares as (
            select
                *,
                n_missing / n as missing_share,
                n_reference_missing / nullif(n_reference, 0) as reference_share,
                (n_missing + n_reference_missing) / (n + n_reference) as joint_share
            from referenced
        ),
        sizes as (
            select {{ by }}, count(distinct site_id) * count(distinct measurement) as n_series
            from shares
            group by {{ by }}
        )
    select
        shares.*,
        case
            when n_reference > 0 and joint_share > 0 and joint_share < 1
            then
                n * {{ sitecover.divergence("missing_share", "joint_share") }}
                + n_reference * {{ sitecover.divergence("reference_share", "joint_share") }}
                >= - ln({{ sitecover.alarm_level("n_series") }} / 2)
            else false
        end as has_alarm
    from shares
    inner join sizes using ({{ by }})
{% endmacro %}
