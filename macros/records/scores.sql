{# A row a score of the `log`, with its stay and the `reason`, if any, for which it does not count. It must surely be from the stay,
   and surely come the lead time before the event. An event with no time may have come before any score. A score in which lower
   is worse changes its sign here, so that the highest is always the worst. #}
{% macro judged_scores(records, log) %}
    {% set values, window = [], sitecover.score_window_hours() %}
    {% for risk in log.risks %}
        {% do values.append(sitecover.as_score(risk, risk.scale, sitecover.setting("missing_codes"), is_as_stored=true) ~ " * " ~ risk.direction ~ " as risk_" ~ loop.index) %}
    {% endfor %}
    select
        *,
        case
            when seconds is null
            then 'no_time'
            when stay_number is null
            then {{ sitecover.unmatched(records) }}
            when {% for risk in log.risks %} risk_{{ loop.index }} is null {{ "and" if not loop.last }} {% endfor %}
            then 'no_value'
            when row_end {{ "+ origin" if window }} is null
            then 'no_time'
            when row_end > event_time
            then 'after_event'
            {% if sitecover.setting("event_at") %}
                when outcome = 1 and event_time is null then 'after_event'
            {% endif %}
            when outcome = 1 and row_end > event_time - {{ sitecover.in_seconds(sitecover.setting("lead_hours")) }}
            then 'inside_lead'
            when
                row_end > last_time
                or row_end < origin - {{ sitecover.grace() }}
                or (is_by_patient and (row_end < origin or row_time < least(origin, coalesce(previous_end, row_time))))
            then 'outside_window'
            {% if window %}
                when row_end not between origin and origin + {{ sitecover.in_seconds(window) }} then 'outside_window'
            {% endif %}
        end as reason
    from ({{ sitecover.matched_rows(records, "scores", values) }}) as scores
{% endmacro %}

{# So long after admission, a score may be from another visit, if nothing says when the stay ended. #}
{% macro unlimited_hours() %} {{ return({"days": 2 * 24, "months": 60 * 24}) }} {% endmacro %}

{# A row a stay (null for none) and reason: its `n` scores and, where there is no reason, the chosen one of each risk. #}
{% macro stay_scores(records) %}
    {% set log, choice = sitecover.score_columns(records), sitecover.setting("score_by") %}
    {% set hours = sitecover.unlimited_hours() %}
    {% set is_unlimited = (sitecover.setting("admitted_at") is not none and not sitecover.score_window_hours()) ~ " and outcome = 0 and last_time is null" %}
    {% set is_months_on = "row_time > origin + " ~ sitecover.in_seconds(hours.months) %}
    {% set is_far = "case when is_by_patient then row_time > origin + " ~ sitecover.in_seconds(hours.days) ~ " else " ~ is_months_on ~ " end" %}
    with
        scores as ({{ sitecover.judged_scores(records, log) }}),
        times as (
            select
                stay_number,
                reason,
                seconds,
                count(*) as n,
                {{ sitecover.tally(1, is_unlimited ~ " and " ~ is_far) }} as n_far,
                {{ sitecover.tally(1, is_unlimited ~ " and is_by_patient and " ~ is_months_on) }} as n_months_on,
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
        {% for name in ["n_far", "n_months_on"] %}
            {{ sitecover.first_by(name, "seconds") if choice == "first" else sitecover.tally(name) }} as {{ name }},
        {% endfor %}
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
