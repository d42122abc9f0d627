{# A value or a list of sitecover_event or sitecover_non_event, as a list. Blank and null are ''. #}
{% macro outcome_values(given) %}
    {% set values = [] %}
    {% for value in ([] if given is none else [given] if given is string or given is not sequence else given) %}
        {% set text = "" if value is none else value | string | trim | lower %}
        {% do values.append(modules.re.sub("^(-?[0-9]+)[.]0+$", "\\1", text)) %}
        {# YAML reads a bare yes or no as a boolean. #}
        {% if value is boolean %} {% do values.extend(["yes", "y", "1"] if value else ["no", "n", "0"]) %} {% endif %}
    {% endfor %}
    {{ return(values | unique | sort) }}
{% endmacro %}

{# 1 for the event, 0 for its absence, null if unknown, and -1, which the outcome check refuses, for anything else. With no
   `event`, the usual words serve. With no `non_event`, what is not the event is its absence. #}
{% macro as_outcome(column, event=none, non_event=none) %}
    {% set text, number = "lower(trim(cast(" ~ column.sql ~ " as " ~ dbt.type_string() ~ ")))", sitecover.as_number(column) %}
    {% set declared = {1: sitecover.outcome_values(event), 0: sitecover.outcome_values(non_event)} %}
    case
        when
            {{ column.sql }} is null
            or {{ sitecover.is_nan(number) }} {{ "or " ~ text ~ " = ''" if column.type == "text" }}
        then {{ 1 if "" in declared[1] else 0 if "" in declared[0] else "null" }}
        {% for outcome, values in declared.items() %}
            {% for value in values if value %}
                when {{ text }} = {{ sitecover.literal(value) }} then {{ outcome }}
            {% endfor %}
        {% endfor %}
        {% for outcome, values in declared.items() %}
            {% for value in values if value | float(none) is not none and value | float | abs < 1e308 %}
                when {{ number }} = {{ value | float }} then {{ outcome }}
            {% endfor %}
        {% endfor %}
        {% if declared[1] %} else {{ -1 if declared[0] else 0 }}
        {% else %}
            when {{ number }} in (0, 1)
            then cast({{ number }} as int)
            {% if column.type != "number" %}
                when {{ text }} in ('true', 't', 'yes', 'y', 'expired', 'dead', 'died', 'deceased')
                then 1
                when {{ text }} in ('false', 'f', 'no', 'n', 'alive', 'survived')
                then 0
            {% endif %}
            else -1
        {% endif %}
    end
{% endmacro %}

{# How the input's outcome is coded: as the variables say, unless it was worked out from records, and is 1 or 0. #}
{% macro outcome_codes(is_given=false) %}
    {{ return([sitecover.setting("event"), sitecover.setting("non_event")] if is_given or not sitecover.has_records() else [none, none]) }}
{% endmacro %}

{% macro outcome_of(column) %} {{ sitecover.as_outcome(column, *sitecover.outcome_codes()) }} {% endmacro %}

{# In new stays where blank stands for an outcome, a blank one is still pending until it has a time. #}
{% macro new_outcome(roles, is_given=false) %}
    {% set event, non_event = sitecover.outcome_codes(is_given) %}
    {% if "" in sitecover.outcome_values(event) + sitecover.outcome_values(non_event) and roles.outcome_at %}
        case
            when
                {{ sitecover.as_time(roles.outcome_at) }} is not null
                or {{ sitecover.as_outcome(roles.outcome) }} is not null
            then {{ sitecover.as_outcome(roles.outcome, event, non_event) }}
        end
    {% else %} {{ sitecover.as_outcome(roles.outcome, event, non_event) }}
    {% endif %}
{% endmacro %}

{# One event and no list of its absence allow one other value. Several events allow more, with a warning. #}
{% macro check_outcome(stays, column, event=none, non_event=none, may_lack_events=false) %}
    {% set events, subject = sitecover.outcome_values(event), sitecover.literal(column.name) %}
    {% set is_open, is_several = events and not sitecover.outcome_values(non_event), event is sequence and event is not string and event | length > 1 %}
    {% set n_others, has_several_others = sitecover.tally("n", "outcome = 0"), "count(distinct case when outcome = 0 then spelling end) > 1" %}
    with
        spellings as (select {{ column.sql }}, count(*) as n_spelled_so from {{ stays }} group by 1),
        outcomes as (
            select
                {{ sitecover.as_outcome(column, event, non_event) }} as outcome,
                regexp_replace(
                    lower(trim(cast({{ column.sql }} as {{ dbt.type_string() }}))), '[.]0+$', ''
                ) as spelling,
                n_spelled_so as n
            from spellings
        )
    select
        {% if is_open %}
            {{ sitecover.finding(
                "one_other_outcome",
                subject=subject,
                n_affected="case when " ~ ("false" if is_several else has_several_others) ~ ("" if may_lack_events else " or max(outcome) = 0") ~ " then " ~ n_others ~ " end",
                n_checked="sum(n)",
                event=event,
            ) }}
        {% else %}
            {{ sitecover.finding(
                "outcome_is_a_time" if modules.re.match("date|timestamp", column.dtype or "") else "unlisted_outcome" if events else "binary_outcome",
                subject=subject,
                n_affected=sitecover.tally("n", "outcome = -1"),
                n_checked="sum(n)",
            ) }}
        {% endif %}
    from outcomes
    {% if is_open and is_several %}
        union all
        select
            {{ sitecover.finding(
                "other_outcomes",
                subject=subject,
                n_affected="case when " ~ has_several_others ~ " then " ~ n_others ~ " end",
                n_checked="sum(n)",
            ) }}
        from outcomes
    {% endif %}
{% endmacro %}

{# What this build takes for the event, in words. `code` is the default by which rows of the events were chosen. #}
{% macro event_definition(code=none) %}
    {% set setting = sitecover.setting %}
    {% set event, value = setting("event"), setting("event_value") %}
    {% set named = setting("outcome") ~ " is " ~ ([event] if event is string or event is not sequence else event) | join(" or ") if event is not none %}
    {% if setting("events") %}
        {% set conditions = ["code is " ~ code ~ ", by default" if code else named, value ~ " is 1" if value] | select | list %}
        {{ return("a row of the events" ~ (" whose " ~ conditions | join(" and ") if conditions else "")) }}
    {% elif setting("source") == "omop" %}
        {{ return("a fatal discharge, or a row of OMOP's death table on a date of the visit") }}
    {% elif setting("event_at") and (not sitecover.is_named("outcome") or setting("outcome") == setting("event_at")) %}
        {{ return("a time in " ~ setting("event_at") ~ ", or else a 1 in " ~ setting("outcome")) }}
    {% endif %}
    {{ return("a stay whose " ~ (named or setting("outcome") ~ " is 1, true or the like, by default")) }}
{% endmacro %}
