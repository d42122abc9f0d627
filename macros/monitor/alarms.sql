{# The tests behind every alarm. `by` names the columns of one monitored network. Each gives a month `has_alarm`, and also:

   is_back    whether the last three months show the fault to be over
   is_sudden  whether this month alone raises the alarm, so that no pooled months can clear it #}
{# The kinds of alarm share sitecover_false_alarm_rate, and the slowest to gather evidence get most of it. Each spreads its
   part over 24 months and its `n_tests` a month. #}
{% macro alarm_kinds() %}
    {{ return({
        "coverage": 0.2, "missingness": 0.2, "calibration": 0.3, "event_coverage": 0.1, "risk": 0.05, "outcome": 0.05, "input": 0.05, "volume": 0.05,
    }) }}
{% endmacro %}

{% macro alarm_level(kind, n_tests) %}
    (
        {{ sitecover.number_setting("false_alarm_rate") }} * case
            {{ kind }}
            {% for name, part in sitecover.alarm_kinds().items() %} when '{{ name }}' then {{ part }}e0 {% endfor %}
        end
        / 24
        / ({{ n_tests }})
    )
{% endmacro %}

{# CUSUMs of the log likelihood ratio between a miss rate of 1.08 alpha and each of four higher ones. All drift down under
   about 1.19 alpha, which allows for the frozen threshold's own noise. By Ville's inequality, a sum from any one month
   on passes -ln(level) with probability at most level, however often it is looked at. A month counts for 2,000 stays at
   most: past that, the season moves its miss rate more than chance does.

   A pending outcome counts as covered, so the early arrival of deaths raises no alarm. Once its month is complete it is
   left out, so outcomes that never arrive hide no fall.

   An alarm is over while three complete months, and any since, miss under 1.2 alpha. After an alarm, six complete months
   under 1.1 alpha start the sums again. #}
{% macro coverage_alarms(months, by) %}
    {% set factors, site = [1.3, 1.5, 2, 3], "partition by " ~ by ~ ", site_id" %}
    {% set tolerated, so_far = sitecover.raised_alpha(1.08), "over (" ~ site ~ " order by month)" %}
    with
        sizes as (select {{ by }}, count(distinct site_id) as n_series from {{ months }} group by {{ by }}),
        judged_months as (
            select
                *,
                case when is_complete then n_labelled else n end - n_misses as n_not_missed,
                least({{ sitecover.ratio(2000, "n") }}, 1) as weight,
                - ln({{ sitecover.alarm_level("'coverage'", factors | length ~ " * n_series") }}) as alarm_at,
                count(case when is_complete then 1 end) over ({{ site }} order by month desc) <= 3 as is_recent
            from {{ months }}
            inner join sizes using ({{ by }})
        ),
        sums as (
            select
                *,
                {% for factor in factors %}
                    {% set fallen = sitecover.raised_alpha(factor) %}
                    {{ sitecover.total(
                        "weight * (n_misses * ln(" ~ fallen ~ " / " ~ tolerated ~ ") + n_not_missed * ln((1 - " ~ fallen ~ ") / (1 - " ~ tolerated ~ ")))", so_far
                    ) }}
                    as log_ratio_{{ loop.index }},
                {% endfor %}
                case
                    when is_complete
                    then sum(n_misses - 1.2 * alpha * n_labelled) over ({{ site }} order by month rows 2 preceding)
                    else sum(case when is_recent then n_misses - 1.2 * alpha * n_labelled end) {{ so_far }}
                end
                < -1e-9 as is_back,
                is_complete
                and sum(n_misses - 1.1 * alpha * n_labelled) over ({{ site }} order by month rows 5 preceding)
                < -1e-9 as is_long_back
            from judged_months
        ),
        first_sums as (
            select *, {{ sitecover.largest_cusum(factors | length, site, "0") }} >= alarm_at as has_passed from sums
        ),
        passed as (select *, bool_or(has_passed) {{ so_far }} as has_ever_passed from first_sums),
        starts as (
            select *, count(case when has_ever_passed and is_long_back then 1 end) {{ so_far }} as n_starts from passed
        ),
        cusums as (
            select
                {{ by }},
                site_id,
                month,
                {{ sitecover.largest_cusum(factors | length, site ~ ", n_starts", "case when n_starts = 0 then 0 end") }}
                as evidence,
                alarm_at,
                is_back
            from starts
        )
    select *, evidence >= alarm_at and not is_back as has_alarm, false as is_sudden
    from cusums
{% endmacro %}

{# The largest rise of any log_ratio from its lowest in the `partition` so far, or from `start`. #}
{% macro largest_cusum(n_sums, partition, start) %}
    greatest(
        0
        {% for number in range(1, n_sums + 1) %}
            ,
            log_ratio_{{ number }}
            - least({{ start }}, min(log_ratio_{{ number }}) over ({{ partition }} order by month))
        {% endfor %}
    )
{% endmacro %}

{% macro raised_alpha(factor) %}
    {{ return("least(" ~ factor ~ " * alpha, 1 - (1 - alpha) / " ~ factor ~ ")") }}
{% endmacro %}

{# Whether a share has moved from its reference, over the last 1, 3, 6 or 12 months: a two-sample likelihood-ratio test.
   `shares` has `by`, kind, site_id, series and month, and:

   n, k                     the month's stays, and those counted in the share
   n_study, study_share     the reference; if null, the series' own first three months stand in
   side                     -1 if only a fall matters, 1 if only a rise, and 0 for both
   least_shift, least_part  a move must be that large, both outright and as a part of the reference share
   wobble                   the standard deviation by which a sound share varies between months, beyond sampling
   is_slow                  whether the windows share the level by the square of their width, and not equally

   A month within half the least move raises none. A fault is over when the last three months are nearer the reference
   than the fault's own level. #}
{% macro share_alarms(shares, by) %}
    {% set windows, series = [1, 3, 6, 12], "partition by " ~ by ~ ", site_id, series order by month" %}
    {% set sum_of_squares = namespace(value=0) %}
    {% for width in windows %} {% set sum_of_squares.value = sum_of_squares.value + width * width %} {% endfor %}
    {% set earlier = "over (" ~ series ~ " rows between unbounded preceding and 1 preceding)" %}
    with
        numbered as (
            select *, n_study is null and row_number() over ({{ series }}) <= 3 as is_early
            from {{ shares }}
            where n > 0
        ),
        summed as (
            select
                *,
                cast(coalesce(n_study, sum(case when is_early then n end) {{ earlier }}, 0) as bigint) as n_reference,
                coalesce(
                    study_share,
                    {{ sitecover.ratio("sum(case when is_early then k end) " ~ earlier, "sum(case when is_early then n end) " ~ earlier) }}
                ) as reference_share
                {% for width in windows %}
                    {% for name, term in {"n": "n", "k": "k", "months": 1}.items() %}
                        ,
                        cast(
                            coalesce(
                                sum(case when not is_early then {{ term }} end) over (
                                    {{ series }} rows {{ width - 1 }} preceding
                                ),
                                {{ term }}
                            ) as {{ sitecover.double_type() }}
                        ) as {{ name }}_{{ width }}
                    {% endfor %}
                {% endfor %}
            from numbered
        ),
        sizes as (
            select {{ by }}, kind, sum(n_sides) as n_sides
            from (select distinct {{ by }}, kind, site_id, series, 2 - abs(side) as n_sides from numbered) as all_series
            group by {{ by }}, kind
        ),
        shifts as (
            select
                *,
                k_1 / n_1 as share,
                sign(k_1 / n_1 - reference_share) as direction,
                greatest(least_shift, least_part * reference_share) as least_move,
                {{ sitecover.alarm_level("kind", "n_sides") }} as level
            from summed
            inner join sizes using ({{ by }}, kind)
        ),
        -- Wobble makes stays count for fewer. The reference is taken to average it over three months.
        weights as (
            select
                *
                {% for width in windows %}
                    {% set joint = "((k_" ~ width ~ " + n_reference * reference_share) / (n_" ~ width ~ " + n_reference))" %}
                    {% set excess = "wobble * wobble / nullif(" ~ joint ~ " * (1 - " ~ joint ~ "), 0)" %},
                    k_{{ width }} / n_{{ width }} as share_{{ width }},
                    n_{{ width }} / (1 + n_{{ width }} * {{ excess }} / months_{{ width }}) as weight_{{ width }},
                    n_reference / (1 + n_reference * {{ excess }} / 3) as reference_weight_{{ width }},
                    level * case
                        when is_slow
                        then {{ width * width }} / {{ sum_of_squares.value }}e0
                        else 1e0 / {{ windows | length }}
                    end as level_{{ width }}
                {% endfor %}
            from shifts
        ),
        tests as (
            select
                *
                {% for width in windows %}
                    {% set share, weight, reference_weight = "share_" ~ width, "weight_" ~ width, "reference_weight_" ~ width %}
                    {% set joint = "(" ~ weight ~ " * " ~ share ~ " + " ~ reference_weight ~ " * reference_share) / (" ~ weight ~ " + " ~ reference_weight ~ ")" %},
                    case
                        when n_reference = 0 or side = - direction or abs(share - reference_share) < least_move / 2
                        then false
                        when direction * ({{ share }} - reference_share) >= least_move
                        then
                            coalesce(
                                {{ weight }} * {{ sitecover.divergence(share, joint) }}
                                + {{ reference_weight }} * {{ sitecover.divergence("reference_share", joint) }}
                                >= pow({{ sitecover.normal_quantile("level_" ~ width) }}, 2) / 2,
                                false
                            )
                        else false
                    end as has_moved_{{ width }}
                {% endfor %}
            from weights
        ),
        recoveries as (
            select
                *,
                2 * case side when 0 then abs(share_3 - reference_share) else side * (share_3 - reference_share) end
                < greatest(
                    least_move,
                    abs(share_6 - reference_share),
                    abs(share_12 - reference_share),
                    max(case when has_moved_3 then abs(share_3 - reference_share) end) over (
                        {{ series }} rows 11 preceding
                    )
                ) as is_back
            from tests
        )
    select
        {{ by }},
        kind,
        site_id,
        series,
        month,
        n,
        k,
        share,
        n_reference,
        reference_share,
        direction,
        has_moved_1 or has_moved_3 or ((has_moved_6 or has_moved_12) and not is_back) as has_alarm,
        has_moved_1 as is_sudden,
        is_back and not has_moved_3 as is_back
    from recoveries
{% endmacro %}
