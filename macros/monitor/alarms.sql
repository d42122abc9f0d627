{# The two tests behind every alarm. The five kinds of alarm share sitecover_false_alarm_rate equally, and each spreads its
   part over 24 months and its `n_tests` a month. `by` names the columns of one monitored network. #}
{% macro alarm_level(n_tests) %}
    {{ return("(" ~ sitecover.number_setting("false_alarm_rate") ~ " / 5 / 24 / (" ~ n_tests ~ "))") }}
{% endmacro %}

{# CUSUMs of the log likelihood ratio between a miss rate of 1.08 alpha and each of four higher ones. All drift down under
   about 1.19 alpha, which allows for the frozen threshold's own noise. By Ville's inequality, a sum from any one month
   on passes -ln(level) with probability at most level, however often it is looked at.

   A pending outcome counts as covered, so the early arrival of deaths raises no alarm. Once its month is complete it is
   left out, so outcomes that never arrive hide no fall. #}
{% macro coverage_alarms(months, by) %}
    {% set factors, so_far = [1.3, 1.5, 2, 3], "over (partition by " ~ by ~ ", site_id order by month)" %}
    {% set tolerated = sitecover.raised_alpha(1.08) %}
    with
        judged_months as (
            select *, case when is_complete then n_labelled else n end - n_misses as n_not_missed from {{ months }}
        ),
        sums as (
            select
                *
                {% for factor in factors %}
                    {% set fallen = sitecover.raised_alpha(factor) %},
                    {{ sitecover.total(
                        "n_misses * ln(" ~ fallen ~ " / " ~ tolerated ~ ") + n_not_missed * ln((1 - " ~ fallen ~ ") / (1 - " ~ tolerated ~ "))", so_far
                    ) }}
                    as log_ratio_{{ loop.index }}
                {% endfor %}
            from judged_months
        ),
        sizes as (select {{ by }}, count(distinct site_id) as n_series from {{ months }} group by {{ by }}),
        cusums as (
            select
                {{ by }},
                site_id,
                month,
                greatest(
                    0
                    {% for factor in factors %}
                        , log_ratio_{{ loop.index }} - least(0, min(log_ratio_{{ loop.index }}) {{ so_far }})
                    {% endfor %}
                ) as evidence,
                - ln({{ sitecover.alarm_level(factors | length ~ " * n_series") }}) as alarm_at
            from sums
            inner join sizes using ({{ by }})
        )
    select *, evidence >= alarm_at as has_alarm
    from cusums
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

   An alarm clears in the first month that is back within half the least move. #}
{% macro share_alarms(shares, by) %}
    {% set windows, series = [1, 3, 6, 12], "partition by " ~ by ~ ", site_id, series order by month" %}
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
                pow({{ sitecover.normal_quantile(sitecover.alarm_level(windows | length ~ " * n_sides")) }}, 2)
                / 2 as alarm_at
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
                    n_reference / (1 + n_reference * {{ excess }} / 3) as reference_weight_{{ width }}
                {% endfor %}
            from shifts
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
        case
            when n_reference = 0 or side = - direction or abs(share - reference_share) < least_move / 2
            then false
            {% for width in windows %}
                    {% set share, weight, reference_weight = "share_" ~ width, "weight_" ~ width, "reference_weight_" ~ width %}
                    {% set joint = "(" ~ weight ~ " * " ~ share ~ " + " ~ reference_weight ~ " * reference_share) / (" ~ weight ~ " + " ~ reference_weight ~ ")" %}
                when
                    direction * ({{ share }} - reference_share) >= least_move
                    and {{ weight }} * {{ sitecover.divergence(share, joint) }}
                    + {{ reference_weight }} * {{ sitecover.divergence("reference_share", joint) }}
                    >= alarm_at
                then true
            {% endfor %}
            else false
        end as has_alarm
    from weights
{% endmacro %}
