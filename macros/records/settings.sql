{# Whether stays are put together from records: a log of scores, the times of events, or long readings. #}
{% macro has_records() %}
    {{ return(
        (sitecover.setting("scored_at") or sitecover.setting("events") or sitecover.setting("event_at") or sitecover.setting("readings")) is not none
    ) }}
{% endmacro %}

{# The window always limits readings, but scores only if it is given. #}
{% macro score_window_hours() %}
    {{ return(sitecover.setting("window_hours") if sitecover.setting("scored_at") and var("sitecover_window_hours", none) is not none else none) }}
{% endmacro %}

{# The settings that decide what a stay's score, readings and outcome mean. A calibrator is frozen with them. #}
{% macro record_choices() %}
    {% set choices = {"score_window_hours": sitecover.score_window_hours()} %}
    {% for name in ["score_by", "lead_hours", "event_within_hours", "window_hours"] %}
        {% do choices.update({name: sitecover.setting(name)}) %}
    {% endfor %}
    {{ return(choices) }}
{% endmacro %}

{# The names of those that had a part under some `settings`. #}
{% macro choices_made(settings) %}
    {{ return(
        (["score_by", "lead_hours", "score_window_hours"] if settings.get("score_by") else [])
        + (["event_within_hours"] if settings.get("event_within_hours") else [])
        + (["window_hours"] if settings.get("readings") else [])
    ) }}
{% endmacro %}

{# A number of hours as SQL for seconds, which is null for none. #}
{% macro in_seconds(hours) %}
    {{ return(sitecover.to_double("null") if hours is none else sitecover.double((3600 * hours) | round(6))) }}
{% endmacro %}

{% macro is_tidying() %}
    {{ return(sitecover.has_records() or sitecover.setting("site_name") is not none) }}
{% endmacro %}

{% macro given_stays() %}
    {{ return(sitecover.relation_setting("stays") if sitecover.setting("stays") else ref(sitecover.source_defaults().stays_model) if sitecover.setting("source") else "") }}
{% endmacro %}

{# Stays that are a log of scores cost too much to put together for each query. #}
{% macro input_materialization() %}
    {{ return("table" if sitecover.setting("scored_at") and not sitecover.setting("scores") else "view") }}
{% endmacro %}

{# What a score, an outcome and a promise mean here, where that is not the usual. Every site of a network must agree on it. #}
{% macro shared_settings(warnings=[]) %}
    {% set choices, shared = sitecover.record_choices(), {} %}
    {% for name in sitecover.choices_made(choices) %} {% do shared.update({name: choices[name]}) %} {% endfor %}
    {% for name, value, usual in [
        ["event", sitecover.outcome_values(sitecover.setting("event")), []],
        ["scale", sitecover.scale_of(sitecover.setting("risk_columns") | first | default("")).name, "probability"],
        ["margin", sitecover.setting("margin"), sitecover.variables().margin[0]],
        ["new_site_delta", sitecover.setting("new_site_delta"), sitecover.variables().new_site_delta[0]],
        ["outcome_names", sitecover.setting("outcome_names"), sitecover.variables().outcome_names[0]],
        ["simulated", sitecover.setting("simulated") or sitecover.setting("source") == "demo", false],
    ] if value != usual %}
        {% do shared.update({name: value}) %}
    {% endfor %}
    {# These change the figures too. Hospitals name their columns differently, so most say only whether they were set. #}
    {% set setting = sitecover.setting %}
    {% do shared.update({"made": {
        "event_at": (setting("event_at") is not none) if setting("scored_at") else none,
        "outcome_at": (setting("outcome_at") is not none) if setting("scored_at") or setting("events") else none,
        "event_value": (setting("event_value") is not none) if setting("events") else none,
        "keep_stay": setting("keep_stay") if setting("patient_id") else "all",
        "min_site_stays": setting("min_site_stays"),
        "other_scores": setting("risk_columns") | length > 1,
        "non_event": sitecover.outcome_values(setting("non_event")),
        "omop_visits": setting("omop_visits") | sort if setting("source") == "omop" else none,
    }, "warnings": warnings}) %}
    {{ return(shared) }}
{% endmacro %}
