{# A row a score of the `log`, with its stay and the `reason`, if any, for which it does not count. An event with no time may
   have come before any of its scores, and a score with no time at the end of its day. A score in which lower is worse
   changes its sign here, so that the highest is always the worst. #}
{% macro judged_scores(records, log) %}
    {% set values, window = [], sitecover.score_window_hours() %}
    {% for risk in log.risks %}
        {% do values.append(sitecover.as_score(risk, risk.scale, sitecover.setting("missing_codes"), is_as_stored=true) ~ " * " ~ risk.direction ~ " as risk_" ~ loop.index) %}
    {% endfor %}
    {% set is_dated = sitecover.is_midnight(log.time) if sitecover.whole_numbers(sitecover.n_dates(log.rows, log.time)) | sum else "false" %}
    select
        *,
        case
            when seconds is null
            then 'no_time'
            when stay_number is null
            then {{ sitecover.unmatched(records) }}
            when {% for risk in log.risks %} risk_{{ loop.index }} is null {{ "and" if not loop.last }} {% endfor %}
            then 'no_value'
            when score_time {{ "+ origin" if window }} is null
            then 'no_time'
            when score_time > event_time
            then 'after_event'
            {% if sitecover.setting("event_at") %}
                when outcome = 1 and event_time is null then 'after_event'
            {% endif %}
            when outcome = 1 and score_time > event_time - {{ sitecover.in_seconds(sitecover.setting("lead_hours")) }}
            then 'inside_lead'
            when score_time > last_time or (is_by_patient and score_time < origin)
            then 'outside_window'
            {% if window %}
                when score_time not between origin and origin + {{ sitecover.in_seconds(window) }} then 'outside_window'
            {% endif %}
        end as reason
    from
        (
            select *, row_time + case when is_dated then 86399 else 0 end as score_time
            from
                (
                    {{ sitecover.matched_rows(log, records.follow_up, values, sitecover.as_seconds(log.time), is_dated) }}
                ) as matched
        ) as scores
{% endmacro %}

{# A row a stay (null for none) and reason: its `n` scores and, where there is no reason, the chosen one of each risk. #}
{% macro stay_scores(records) %}
    {% set log, choice = sitecover.score_columns(records), sitecover.setting("score_by") %}
    with
        scores as ({{ sitecover.judged_scores(records, log) }}),
        times as (
            select
                stay_number,
                reason,
                seconds,
                count(*) as n,
                {% for risk in log.risks %} max(risk_{{ loop.index }}) as risk_{{ loop.index }}, {% endfor %}
                {% for risk in log.risks %}
                    min(risk_{{ loop.index }}) < max(risk_{{ loop.index }}) {{ "or" if not loop.last }}
                {% endfor %} as is_tied
            from scores
            group by stay_number, reason, seconds
        )
    select
        stay_number,
        reason,
        {{ sitecover.tally("n") }} as n,
        {% for risk in log.risks %}
            {% set name = "risk_" ~ loop.index %}
            {{ "max(" ~ name ~ ")" if choice == "max" else sitecover.first_by(name, "seconds" if choice == "first" else "- seconds") }}
            as {{ name }},
            max({{ name }}) as highest_{{ loop.index }},
        {% endfor %}
        min(seconds) as first_seconds,
        coalesce(bool_or(is_tied), false) as is_tied
    from times
    group by stay_number, reason
{% endmacro %}
